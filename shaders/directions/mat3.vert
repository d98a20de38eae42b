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
// A direction is the difference of two points, so the translation cancels and the 3x3 is all that
// acts on it. A projective matrix turns a direction differently at each point, which no 3x3 can do.
uniform mat3 matrix;
in vec3 direction;
out vec3 world_direction;
void main() { world_direction = matrix * direction; }
