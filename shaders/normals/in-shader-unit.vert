#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = ["perspective", "singular"]

[inputs]
matrix = "model"
normal = "normal"

[outputs]
world_normal = "unit normal in world"
*/
// The inverse transpose, then normalised, as lighting needs: scaling an object by s divides its
// normals' length by s. It fails on a projective matrix, and gives NaN when an axis is scaled to
// zero.
uniform mat4 matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = normalize(mat3(transpose(inverse(matrix))) * normal); }
