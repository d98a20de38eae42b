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
// A direction, given w = 0 so that the last column, the translation, adds nothing. With w = 1 it
// would move like a point. A projective matrix gives the product a w of its own, and dropping that
// is wrong.
uniform mat4 matrix;
in vec3 direction;
out vec3 world_direction;
void main() { world_direction = vec3(matrix * vec4(direction, 0.0)); }
