#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "projective"
camera = "perspective"

[inputs]
inverse_mvp = "inverse(projection * view * model)"
plane = "plane"

[outputs]
facing = "facing"
*/
// A frustum sends the eye to (0, 0, c, 0) with c negative, so the test in clip space is minus the
// plane's z. An orthographic projection sends the eye elsewhere, so this needs a perspective
// camera.
uniform mat4 inverse_mvp;
in vec4 plane;
out float facing;
void main() { facing = -(plane * inverse_mvp).z; }
