#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
mvp = "projection * view * model"
point = "position"

[outputs]
ndc = "position in ndc"
*/
// Dividing by w makes distant things small, and turns the frustum into the cube from -1 to 1. GL
// does this after clipping. A shader that does it itself gets a mirrored point from behind the eye,
// and none at all from the eye's own plane.
uniform mat4 mvp;
in vec4 point;
out vec3 ndc;
void main() {
    vec4 clip = mvp * point;
    ndc = clip.xyz / clip.w;
}
