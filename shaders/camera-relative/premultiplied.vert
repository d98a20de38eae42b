#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "rigid"
camera = "following"
max-error = 0.0001

[inputs]
model_view = "view * model"
point = "position"

[outputs]
view_point = "position in view"
*/
// The cure. The CPU multiplies the two matrices in double precision, where their large translations
// cancel. The shader sees only small numbers.
uniform mat4 model_view;
in vec4 point;
out vec3 view_point;
void main() { view_point = (model_view * point).xyz; }
