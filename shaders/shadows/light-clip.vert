#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
model = "model"
light = "light_projection * light_view"
point = "position"

[outputs]
light_clip = "position in light clip"
*/
// The vertex as the light's camera sees it. The light's matrix starts from world space, so the
// model matrix comes first. The fragment shader divides by w.
uniform mat4 model;
uniform mat4 light;
in vec4 point;
out vec4 light_clip;
void main() { light_clip = light * (model * point); }
