#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
mvp = "projection * view * model"
viewport = "viewport"
depth_range = "depth range"
point = "position"

[outputs]
window = "position in window"
*/
// The cube from -1 to 1 is squeezed to 0 to 1, then stretched over the viewport (x, y, width,
// height) and the depth range. The result is what gl_FragCoord.xyz would be, unless the point is
// clipped.
uniform mat4 mvp;
uniform vec4 viewport;
uniform vec2 depth_range;
in vec4 point;
out vec3 window;
void main() {
    vec4 clip = mvp * point;
    vec3 unit = clip.xyz / clip.w * 0.5 + 0.5;
    window = vec3(unit.xy * viewport.zw + viewport.xy, mix(depth_range.x, depth_range.y, unit.z));
}
