#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
camera = ["scaled", "left-handed", "reversed-z"]

[inputs]
model = "model"
view = "view"
point = "position"

[outputs]
to_eye = "exact view vector in world"
*/
// The eye is view space's origin, so it is the last column of the inverse view matrix, whichever way
// the camera looks. The usual shortcut, -view[3].xyz * mat3(view), breaks once the view has a scale.
uniform mat4 model;
uniform mat4 view;
in vec4 point;
out vec3 to_eye;
void main() { to_eye = (inverse(view)[3] - model * point).xyz; }
