#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = ["perspective", "singular"]

[inputs]
matrix = "model"
point = "position in world"

[outputs]
local_point = "position in object"
*/
// A world point, carried back by undoing each part in reverse order: take off the translation, then
// undo the 3x3. Only a 3x3 is inverted. It ignores the bottom row, so a projective matrix breaks
// it.
uniform mat4 matrix;
in vec3 point;
out vec3 local_point;
void main() { local_point = inverse(mat3(matrix)) * (point - matrix[3].xyz); }
