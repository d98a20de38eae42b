#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "rotation"

[inputs]
q = "quaternion(model)"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// A unit quaternion turns v into q v q*, which multiplies out to two cross products. Every term has
// two factors of q, so q and -q are one rotation. Points, directions and normals all turn alike.
uniform vec4 q;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = normal + 2.0 * cross(q.xyz, cross(q.xyz, normal) + q.w * normal); }
