#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]
clip = ["depth bias"]

[inputs]
mvp = "projection * view * model"
point = "position"
bias = 0.001

[outputs]
gl_Position = "position in clip"
*/
// A decal or an outline, pulled towards the eye. Times w, the bias is the same in the depth buffer
// at every distance, and the vertex stays on its pixel.
uniform mat4 mvp;
uniform float bias;
in vec4 point;
void main() {
    vec4 clip = mvp * point;
    gl_Position = vec4(clip.xy, clip.z - bias * clip.w, clip.w);
}
