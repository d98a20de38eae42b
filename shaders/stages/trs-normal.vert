#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "singular"

[inputs]
q = "quaternion(instance)"
scale = "scale(instance)"
normal = "normal"

[outputs]
world_normal = "normal in world"
*/
// The inverse transpose of a rotation R times a scale S is R times the inverse of S. So divide by
// the scale, and then rotate: no matrix is inverted. A scale of zero breaks it.
in vec3 scale, normal;
in vec4 q;
out vec3 world_normal;
void main() {
    vec3 n = normal / scale;
    world_normal = n + 2.0 * cross(q.xyz, cross(q.xyz, n) + q.w * n);
}
