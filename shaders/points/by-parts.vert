#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
matrix = "model"
point = "position"

[outputs]
world_point = "position in world"
*/
// A point, carried in two steps: the upper left 3x3 turns and scales it, and the last column,
// matrix[3], moves it. That is the whole product while the bottom row is (0, 0, 0, 1). A projective
// matrix has more there, and it is lost.
uniform mat4 matrix;
in vec3 point;
out vec3 world_point;
void main() { world_point = mat3(matrix) * point + matrix[3].xyz; }
