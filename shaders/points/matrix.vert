#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
matrix = "model"
point = "position"

[outputs]
world_point = "position in world"
*/
// A point, carried by the whole matrix. Its w of 1 picks up the last column, which is the
// translation. Nothing is assumed of the matrix, so nothing breaks it; under a projective one, w
// comes out other than 1 and must be kept.
uniform mat4 matrix;
in vec4 point;
out vec4 world_point;
void main() { world_point = matrix * point; }
