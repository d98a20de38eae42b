#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "orthogonal"
breaks-on = ["uniform-scale", "nonuniform-scale", "shear"]

[inputs]
matrix = "model"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// The model matrix itself, with the length trusted too. A rotation or a mirror is its own inverse
// transpose, so a unit normal stays one and needs no normalize(). Any scale breaks that.
uniform mat3 matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = matrix * normal; }
