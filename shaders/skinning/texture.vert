#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
bones = "columns(bones) in rows"
joint = "joints"
point = "position"

[outputs]
world_point = "position in world"
*/
// A large skeleton does not fit in the uniforms, so its matrices go in a float texture: one row for
// each bone, and one texel for each column. texelFetch reads them with no filtering.
uniform highp sampler2D bones;
in int joint;
in vec4 point;
out vec4 world_point;
void main() {
    vec4 x = texelFetch(bones, ivec2(0, joint), 0), y = texelFetch(bones, ivec2(1, joint), 0);
    vec4 z = texelFetch(bones, ivec2(2, joint), 0), w = texelFetch(bones, ivec2(3, joint), 0);
    world_point = mat4(x, y, z, w) * point;
}
