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
order = "column-major"
*/
// In a std140 block each column starts on a multiple of 16 bytes, so a mat3 takes 12 floats and the
// mat4 after it starts at byte 48. Nine packed floats would scramble both. The normal matrix, as
// ever, stops at projective matrices.
layout(std140) uniform Transforms {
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
