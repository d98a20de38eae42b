#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]
camera = "perspective"
clip = ["logarithmic depth"]

[inputs]
mvp = "projection * view * model"
point = "position"
scale = 0.1

[outputs]
gl_Position = "position in clip"
*/
// Depth in proportion to the logarithm of the distance, with scale = 2 / log2(far + 1). It is
// multiplied by w to survive the division, and the argument is clamped for vertices behind the eye.
// It needs a perspective camera, whose w is the distance.
uniform mat4 mvp;
uniform float scale;
in vec4 point;
void main() {
    vec4 clip = mvp * point;
    float depth = log2(max(1e-6, 1.0 + clip.w)) * scale - 1.0;
    gl_Position = vec4(clip.xy, depth * clip.w, clip.w);
}
