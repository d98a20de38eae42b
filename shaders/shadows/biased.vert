#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
model = "model"
light = "light_projection * light_view"
point = "position"

[outputs]
shadow = "shadow coordinate"
*/
// A shadow map is addressed from 0 to 1, and clip space runs from -w to w. Adding half of w, not
// one half, keeps the result right after textureProj has divided it.
uniform mat4 model;
uniform mat4 light;
in vec4 point;
out vec4 shadow;
void main() {
    vec4 clip = light * (model * point);
    shadow = vec4((clip.xyz + clip.w) * 0.5, clip.w);
}
