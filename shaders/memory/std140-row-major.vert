#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
Transforms.normal_matrix = "transpose(inverse(model))"
Transforms.mvp = "projection * view * model"
point = "position"
normal = "normal"

[outputs]
gl_Position = "position in clip"
world_normal = "exact normal in world"

[upload]
order = "row-major"
*/
// A buffer has no transpose flag; row_major does that job. It changes only how memory is read: the
// matrix still goes on the left, and m[3] is still a column. Now it is each row of the mat3 that is
// padded to four floats. The normal matrix stops at projective matrices.
layout(std140, row_major) uniform Transforms {
    mat3 normal_matrix;
    mat4 mvp;
};
in vec4 point;
in vec3 normal;
out vec3 world_normal;
void main() {
    gl_Position = mvp * point;
    world_normal = normal_matrix * normal;
}
