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
// A normal on the left of the 4x4 inverse. With w = 0 it is a plane through the object's origin;
// the product's w is that plane's new offset, and is dropped. A projective matrix turns parallel
// planes differently, so there the offset matters.
uniform mat4 inverse_matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = vec3(vec4(normal, 0.0) * inverse_matrix); }
