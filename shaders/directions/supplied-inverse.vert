#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
inverse_matrix = "inverse(model)"
direction = "direction in world"

[outputs]
local_direction = "exact direction in object"
*/
// A world direction, carried back by a supplied inverse. The 3x3 of an affine matrix's inverse is
// the inverse of its 3x3, so no more is needed. That is not so for a projective matrix.
uniform mat3 inverse_matrix;
in vec3 direction;
out vec3 local_direction;
void main() { local_direction = inverse_matrix * direction; }
