#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"

[inputs]
model_view = "view * model"
point = "position"

[outputs]
to_eye = "exact view vector in view"
*/
// In view space the eye is the origin, so the view vector is the negated position, and the eye
// needs no uniform.
uniform mat4 model_view;
in vec4 point;
out vec3 to_eye;
void main() { to_eye = -(model_view * point).xyz; }
