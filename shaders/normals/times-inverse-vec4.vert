#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
inverse_matrix = "inverse(model)"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// A four-component normal on the left of the inverse. The translation lands in the product's w,
// where it would spoil a later normalize() or dot(), so w is set back to 0. A projective matrix
// breaks it.
uniform mat4 inverse_matrix;
in vec4 normal;
out vec4 world_normal;
void main() { world_normal = vec4(vec3(normal * inverse_matrix), 0.0); }
