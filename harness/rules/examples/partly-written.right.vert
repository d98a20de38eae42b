#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 color;
out vec4 vColor;

void main() {
    vColor = vec4(color, 1.0);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
