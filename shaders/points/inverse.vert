#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "projective"
breaks-on = "singular"

[inputs]
matrix = "model"
point = "position in world"

[outputs]
local_point = "position in object"
*/
// A world point, carried back by inverting the matrix in the shader. That saves a uniform, at the
// price of a 4x4 inverse. A matrix that flattens space has no inverse, and the result is NaN or
// infinite.
uniform mat4 matrix;
in vec4 point;
out vec4 local_point;
void main() { local_point = inverse(matrix) * point; }
