#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "projective"

[inputs]
inverse_matrix = "inverse(model)"
plane = "plane"

[outputs]
world_plane = "exact plane in world"
*/
// A plane is (n, -dot(n, p)), and a point q lies on it when dot(plane, q) = 0. The inverse undoes
// what the matrix does to q, so that product is kept. This is the general rule of which the normal
// matrix is a corner, and it holds for every matrix that has an inverse.
uniform mat4 inverse_matrix;
in vec4 plane;
out vec4 world_plane;
void main() { world_plane = plane * inverse_matrix; }
