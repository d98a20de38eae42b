#version 330 core
in vec3 aPos;
layout(std140) uniform Camera {
    mat4 projection;
    mat4 view;
};
uniform mat4 model;
out vec3 ViewSpacePos;
void main() {
    vec4 seen = view * model * vec4(aPos, 1.0);
    ViewSpacePos = seen.xyz;
    gl_Position = projection * seen;
}
