#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "orthogonal"
breaks-on = ["uniform-scale", "nonuniform-scale", "shear"]

[inputs]
matrix = "model"
direction = "direction in world"

[outputs]
local_direction = "exact direction in object"
*/
// The transpose as the inverse, with a 4x4. The product's w is the direction dotted with the
// translation, which means nothing, so it is replaced by 0. Any scale breaks it.
uniform mat4 matrix;
in vec4 direction;
out vec4 local_direction;
void main() { local_direction = vec4(vec3(direction * matrix), 0.0); }
