#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
model = "model"
view = "view"
point = "position"

[outputs]
view_point = "position in view"
*/
// Object space to world space to view space, where the eye is at the origin and looks down -z. The
// matrix nearest the point acts first. It holds for every matrix.
uniform mat4 model;
uniform mat4 view;
in vec4 point;
out vec4 view_point;
void main() { view_point = view * (model * point); }
