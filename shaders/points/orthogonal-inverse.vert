#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "orthogonal"
breaks-on = ["uniform-scale", "nonuniform-scale", "shear"]

[inputs]
matrix = "model"
point = "position in world"

[outputs]
local_point = "position in object"
*/
// A world point, carried back with no inverse at all. Subtracting matrix[3] removes the translation
// and makes w zero. A vector on the left multiplies by the transpose, which undoes a rotation or a
// mirror. A scale is applied a second time instead of being undone.
uniform mat4 matrix;
in vec4 point;
out vec4 local_point;
void main() { local_point = vec4(vec3((point - matrix[3]) * matrix), 1.0); }
