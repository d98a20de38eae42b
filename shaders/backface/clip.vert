#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "projective"

[inputs]
inverse_mvp = "inverse(projection * view * model)"
projection = "projection"
plane = "plane"

[outputs]
facing = "facing"
*/
// In clip space the eye is projection * (0, 0, 0, 1), which is the projection's last column.
// Dotting the plane with it works for any camera, and for every matrix that has an inverse.
uniform mat4 inverse_mvp;
uniform mat4 projection;
in vec4 plane;
out float facing;
void main() { facing = dot(plane * inverse_mvp, projection[3]); }
