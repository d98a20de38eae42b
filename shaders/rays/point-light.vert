#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"

[inputs]
model_view = "view * model"
view = "view"
light = "light position in world"
point = "position"

[outputs]
to_light = "exact light vector in view"
*/
// From the vertex to a lamp. The lamp is given in world space, so the view matrix moves it, with w
// = 1, and the model matrix does not.
uniform mat4 model_view;
uniform mat4 view;
uniform vec3 light;
in vec4 point;
out vec3 to_light;
void main() { to_light = (view * vec4(light, 1.0) - model_view * point).xyz; }
