#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
matrix = "model"
normal_matrix = "transpose(inverse(model))"
point = "position"
normal = "normal"

[outputs]
world_plane = "exact plane in world"
*/
// A plane, rebuilt from a carried normal and a carried point: the offset is whatever puts the point
// on it. The normal matrix is a 3x3, so a projective matrix breaks it.
uniform mat4 matrix;
uniform mat3 normal_matrix;
in vec3 point;
in vec3 normal;
out vec4 world_plane;
void main() {
    vec3 n = normal_matrix * normal;
    world_plane = vec4(n, -dot(n, vec3(matrix * vec4(point, 1.0))));
}
