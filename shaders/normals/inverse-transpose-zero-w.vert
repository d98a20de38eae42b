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
// The normal matrix as a 4x4. Transposing has moved the translation to the bottom row, so the
// product's w is junk even for a rigid matrix: cut it off before normalising. A projective matrix
// breaks it.
uniform mat4 normal_matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = vec3(normal_matrix * vec4(normal, 0.0)); }
