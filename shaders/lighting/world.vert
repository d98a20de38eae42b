#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
normal_matrix = "transpose(inverse(model))"
light = "light in world"
normal = "normal"

[outputs]
diffuse = "diffuse"
*/
// The cosine between the normal and the light, taken in world space, where the light is given and
// angles are true. It holds wherever the normal matrix does, so a projective matrix breaks it.
uniform mat3 normal_matrix;
uniform vec3 light;
in vec3 normal;
out float diffuse;
void main() { diffuse = dot(normalize(normal_matrix * normal), light); }
