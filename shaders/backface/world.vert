#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "projective"

[inputs]
inverse_matrix = "inverse(model)"
eye = "eye in world"
plane = "plane"

[outputs]
facing = "facing"
*/
// The plane is carried to world space and dotted with the eye, which gives the eye's signed
// distance times a positive factor. It holds for every matrix that has an inverse.
uniform mat4 inverse_matrix;
uniform vec3 eye;
in vec4 plane;
out float facing;
void main() { facing = dot(plane * inverse_matrix, vec4(eye, 1.0)); }
