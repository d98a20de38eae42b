#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
inverse_matrix = "inverse(model)"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// A vector on the left multiplies by the transpose, so a shader that has the inverse needs no
// normal matrix. This is the inverse transpose, and like it stops at projective matrices.
uniform mat3 inverse_matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = normal * inverse_matrix; }
