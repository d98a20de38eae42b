#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
matrix = "model"
direction = "direction"

[outputs]
world_direction = "exact direction in world"
*/
// A direction, carried by the upper left 3x3 of a 4x4, which is what mat3() takes. The cast drops
// the translation, as it should, and the bottom row, which matters only in a projective matrix.
uniform mat4 matrix;
in vec3 direction;
out vec3 world_direction;
void main() { world_direction = mat3(matrix) * direction; }
