#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = ["perspective", "singular"]

[inputs]
matrix = "model"
normal = "normal"

[outputs]
world_normal = "normal in world"
*/
// The cofactor matrix times the determinant's sign, so that the normal still points out of a
// mirrored solid. Only the length differs from the inverse transpose. A flattened axis makes the
// sign 0, and the normal with it; a projective matrix breaks it too.
uniform mat3 matrix;
in vec3 normal;
out vec3 world_normal;
void main() {
    vec3 x = matrix[0], y = matrix[1], z = matrix[2];
    mat3 cofactors = mat3(cross(y, z), cross(z, x), cross(x, y));
    world_normal = sign(dot(x, cofactors[0])) * (cofactors * normal);
}
