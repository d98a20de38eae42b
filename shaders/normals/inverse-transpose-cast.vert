#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
normal_matrix = "transpose(inverse(model))"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// The upper left of a 4x4 normal matrix. For an affine matrix that is the inverse transpose of the
// 3x3, and the junk in the bottom row is never touched. A projective matrix breaks it.
uniform mat4 normal_matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = mat3(normal_matrix) * normal; }
