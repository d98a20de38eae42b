#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
matrix = "model"
light = "light in world"
normal = "normal"

[outputs]
diffuse = "diffuse"
*/
// Lighting in object space under any affine matrix. The first fundamental matrix G measures world
// lengths in object coordinates, and its inverse does so for normals. Dividing by that length turns
// the dot product into a cosine. G squares the condition number, so this form runs out of precision
// first. A projective matrix breaks it.
uniform mat3 matrix;
uniform vec3 light;
in vec3 normal;
out float diffuse;
void main() {
    mat3 G = transpose(matrix) * matrix;
    diffuse = dot(normal, inverse(matrix) * light) / sqrt(dot(normal, inverse(G) * normal));
}
