#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "similarity"
breaks-on = ["nonuniform-scale", "shear"]

[inputs]
bones = "bones"
joints = "joints"
weights = "weights"
normal = "normal"

[outputs]
world_normal = "unit normal in world"
*/
// The blended matrix itself, applied to a normal. This is the blend of what each bone does to the
// normal, so it is right where every bone is a rotation with one common scale. The blend shortens
// the result, even then. Unequal scales need the inverse transpose.
uniform mat4 bones[24];
in ivec2 joints;
in vec2 weights;
in vec3 normal;
out vec3 world_normal;
void main() {
    mat4 skin = weights.x * bones[joints.x] + weights.y * bones[joints.y];
    world_normal = normalize(mat3(skin) * normal);
}
