#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "projective"

[inputs]
inverse_matrix = "inverse(model)"
point = "position in world"

[outputs]
local_point = "position in object"
*/
// A world point, carried back to object space by an inverse that was worked out once on the CPU. It
// is right for every matrix that has an inverse.
uniform mat4 inverse_matrix;
in vec4 point;
out vec4 local_point;
void main() { local_point = inverse_matrix * point; }
