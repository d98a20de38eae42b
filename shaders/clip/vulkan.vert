#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]
clip = ["flipped y", "depth 0 to 1"]

[inputs]
mvp = "projection * view * model"
point = "position"

[outputs]
gl_Position = "position in clip"
*/
// An OpenGL projection for an API whose y points down and whose depth runs from 0 to 1. The
// division comes later, so the range to remap is -w to w: adding 0.5 in place of half of w is wrong
// under any perspective.
uniform mat4 mvp;
in vec4 point;
void main() {
    vec4 clip = mvp * point;
    gl_Position = vec4(clip.x, -clip.y, (clip.z + clip.w) * 0.5, clip.w);
}
