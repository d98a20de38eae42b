#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["rigid", "uniform-scale", "tiny", "huge"]
breaks-on = ["mirror", "nonuniform-scale"]

[inputs]
q = "quaternion(instance)"
scale = "scale(instance)"
normal = "normal"

[outputs]
world_normal = "unit normal in world"
*/
// The normal takes the rotation alone, and stays of unit length. That is right while the three
// factors of the scale are equal and positive. Unequal ones tilt the surface and not the normal.
in vec3 scale, normal;
in vec4 q;
out vec3 world_normal;
void main() { world_normal = normal + 2.0 * cross(q.xyz, cross(q.xyz, normal) + q.w * normal); }
