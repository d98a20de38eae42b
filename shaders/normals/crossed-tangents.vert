#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
matrix = "model"
tangent = "tangent"
bitangent = "bitangent"

[outputs]
world_normal = "exact face normal in world"
*/
// Carry two tangents as directions, and cross them afterwards. The result is perpendicular to the
// surface by construction, and equals the cofactor normal: it flips under a mirror and survives a
// flattened axis. A projective matrix breaks it.
uniform mat3 matrix;
in vec3 tangent;
in vec3 bitangent;
out vec3 world_normal;
void main() { world_normal = cross(matrix * tangent, matrix * bitangent); }
