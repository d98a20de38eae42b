#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
normal_matrix = "transpose(inverse(view * model))"
normal = "normal"

[outputs]
colour = "encoded normal in view"
*/
// A normal as a colour, from 0 to 1. It is normalised first: a longer one would leave that range.
uniform mat3 normal_matrix;
in vec3 normal;
out vec3 colour;
void main() { colour = normalize(normal_matrix * normal) * 0.5 + 0.5; }
