#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
instances = "instance"
point = "position"

[outputs]
world_point = "position in world"
*/
// One instanced draw places many copies of a mesh, and gl_InstanceID says which copy a vertex
// belongs to. It starts from 0 in every draw, and the array must fit in the uniforms.
uniform mat4 instances[16];
in vec4 point;
out vec4 world_point;
void main() { world_point = instances[gl_InstanceID] * point; }
