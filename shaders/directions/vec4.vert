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
// A direction that is stored with w = 0 takes the same line as a point. An affine matrix leaves w
// at 0. A projective one does not: it returns the vanishing point, which is no longer a direction.
uniform mat4 matrix;
in vec4 direction;
out vec4 world_direction;
void main() { world_direction = matrix * direction; }
