#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "projective"

[inputs]
inverse_model_view = "inverse(view * model)"
plane = "plane"

[outputs]
facing = "facing"
*/
// In view space the eye is (0, 0, 0, 1), so the test is the plane's w. The normal's z is not the
// same thing: that tests against the camera's axis, not the line to the eye. It holds for every
// matrix that has an inverse.
uniform mat4 inverse_model_view;
in vec4 plane;
out float facing;
void main() { facing = (plane * inverse_model_view).w; }
