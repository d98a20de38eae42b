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
// A four-component direction, carried by a 3x3: drop w, multiply, and put the 0 back. As with any
// 3x3, a projective matrix breaks it.
uniform mat3 matrix;
in vec4 direction;
out vec4 world_direction;
void main() { world_direction = vec4(matrix * vec3(direction), 0.0); }
