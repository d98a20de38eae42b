#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "orthogonal"
breaks-on = ["uniform-scale", "nonuniform-scale", "shear"]

[inputs]
matrix = "model"
plane = "plane"

[outputs]
world_plane = "exact plane in world"
*/
// A plane under a rotation or a mirror, with no inverse. The normal turns with the matrix, and the
// offset loses the part of the translation that lies along it. matrix * plane would be wrong: only
// the 3x3 is its own inverse transpose. Any scale breaks it.
uniform mat4 matrix;
in vec4 plane;
out vec4 world_plane;
void main() {
    vec3 n = mat3(matrix) * plane.xyz;
    world_plane = vec4(n, plane.w - dot(n, matrix[3].xyz));
}
