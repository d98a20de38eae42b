#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"
camera = "orthographic"

[inputs]
model = "model"
light = "light_projection * light_view"
point = "position"

[outputs]
shadow = "shadow coordinate"
*/
// A directional light has an orthographic camera, under which w stays 1, so three components and no
// division will do. It is wrong for a spot light.
uniform mat4 model;
uniform mat4 light;
in vec4 point;
out vec3 shadow;
void main() { shadow = (light * (model * point)).xyz * 0.5 + 0.5; }
