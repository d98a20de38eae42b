#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
normal_matrix = "transpose(inverse(model))"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// The normal matrix, worked out once on the CPU. A normal must stay perpendicular to every tangent
// v, and the inverse transpose sees to that: dot(transpose(inverse(A)) * n, A * v) = dot(n, v).
// Length is not kept. Under a projective matrix the new normal depends on the point too: carry a
// plane.
uniform mat3 normal_matrix;
in vec3 normal;
out vec3 world_normal;
void main() { world_normal = normal_matrix * normal; }
