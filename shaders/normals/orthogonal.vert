#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "similarity"
breaks-on = ["nonuniform-scale", "shear"]

[inputs]
matrix = "model"
normal = "normal"

[outputs]
world_normal = "normal in world"
*/
// The model matrix itself, applied to a normal. A rotation is its own inverse transpose, and a
// uniform scale changes only the length. Unequal scales tilt the result off the surface.
uniform mat4 matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = mat3(matrix) * normal; }
