#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]
clip = ["reversed z", "depth 0 to 1"]

[inputs]
mvp = "projection * view * model"
point = "position"

[outputs]
gl_Position = "position in clip"
*/
// The near plane at depth 1 and the far plane at 0, where floats are densest. It shows the mapping;
// to gain the precision, fold it into the projection, since this subtraction has already lost it.
uniform mat4 mvp;
in vec4 point;
void main() {
    vec4 clip = mvp * point;
    gl_Position = vec4(clip.xy, (clip.w - clip.z) * 0.5, clip.w);
}
