#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
matrix = "model"
normal = "normal"

[outputs]
world_normal = "exact face normal in world"
*/
// The cofactor matrix is the inverse transpose times the determinant, so it needs no division and
// survives a flattened axis. The result follows the triangle's winding and scales with its area:
// under a mirror it points into the solid. A projective matrix breaks it.
uniform mat3 matrix;
in vec3 normal;
out vec3 world_normal;
void main() {
    vec3 x = matrix[0], y = matrix[1], z = matrix[2];
    world_normal = mat3(cross(y, z), cross(z, x), cross(x, y)) * normal;
}
