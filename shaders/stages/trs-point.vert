#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]

[inputs]
offset = "translation(instance)"
q = "quaternion(instance)"
scale = "scale(instance)"
point = "position"

[outputs]
world_point = "position in world"
*/
// An instance in ten numbers, where a matrix takes sixteen: scale, then rotate, then translate. In
// any other order the scale would stretch the offset, or the world's axes and not the mesh's. No
// such triple holds a shear.
in vec3 offset, scale, point;
in vec4 q;
out vec3 world_point;
void main() {
    vec3 p = scale * point;
    world_point = p + 2.0 * cross(q.xyz, cross(q.xyz, p) + q.w * p) + offset;
}
