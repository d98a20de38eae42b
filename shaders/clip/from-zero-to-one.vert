#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]
camera = "zero-to-one"
clip = ["depth -1 to 1"]

[inputs]
mvp = "projection * view * model"
point = "position"

[outputs]
gl_Position = "position in clip"
*/
// The other way: a projection with depth from 0 to w, widened to OpenGL's -w to w. Without this it
// would draw, but with half of the depth buffer and with no clipping at the near plane.
uniform mat4 mvp;
in vec4 point;
void main() {
    vec4 clip = mvp * point;
    gl_Position = vec4(clip.xy, 2.0 * clip.z - clip.w, clip.w);
}
