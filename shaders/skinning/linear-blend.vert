#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
bones = "bones"
joints = "joints"
weights = "weights"
point = "position"

[outputs]
world_point = "position in world"
*/
// Linear blend skinning: a vertex takes the weighted sum of its bones' matrices. The weights add up
// to 1, so w stays 1. A sum of rotations is not a rotation, which is why a twisted joint thins.
uniform mat4 bones[24];
in ivec2 joints;
in vec2 weights;
in vec4 point;
out vec4 world_point;
void main() {
    mat4 skin = weights.x * bones[joints.x] + weights.y * bones[joints.y];
    world_point = skin * point;
}
