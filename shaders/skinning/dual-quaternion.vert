#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "rigid"

[inputs]
bones = "dual_quaternion(bones)"
joints = "joints"
weights = "weights"
point = "position"

[outputs]
world_point = "position in world"
*/
// A blend of dual quaternions, once normalised, is a rotation and a translation again, so a twisted
// joint keeps its volume. q and -q are one pose but cancel in a sum: the second bone must be
// brought to the first one's hemisphere. A dual quaternion holds no scale.
uniform mat2x4 bones[24];
in ivec2 joints;
in vec2 weights;
in vec3 point;
out vec3 world_point;
void main() {
    mat2x4 a = bones[joints.x], b = bones[joints.y];
    mat2x4 blend = weights.x * a + weights.y * sign(dot(a[0], b[0])) * b;
    vec4 q = blend[0] / length(blend[0]), d = blend[1] / length(blend[0]);
    vec3 turned = point + 2.0 * cross(q.xyz, cross(q.xyz, point) + q.w * point);
    world_point = turned + 2.0 * (q.w * d.xyz - d.w * q.xyz + cross(q.xyz, d.xyz));
}
