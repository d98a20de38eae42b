#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = ["perspective", "singular"]

[inputs]
matrix = "model"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// The inverse transpose, worked out in the shader. It needs no second uniform, and pays for a 4x4
// inverse. It fails on a projective matrix, and gives NaN or infinity when an axis is scaled to
// zero.
uniform mat4 matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = mat3(transpose(inverse(matrix))) * normal; }
