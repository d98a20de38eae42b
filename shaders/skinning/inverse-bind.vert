#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
bind_shape = "bind_shape"
inverse_bind = "inverse_bind"
bones = "bones"
joint = "joints"
point = "position"

[outputs]
world_point = "position in world"
*/
// The bind-shape matrix puts the mesh where the skeleton stood when the two were bound. A bone's
// inverse bind matrix takes it from there into that bone's own space, and the bone's pose takes it
// out again. Most hosts multiply all three together beforehand.
uniform mat4 bind_shape, inverse_bind[24], bones[24];
in int joint;
in vec4 point;
out vec4 world_point;
void main() { world_point = bones[joint] * inverse_bind[joint] * bind_shape * point; }
