#version 330 core
uniform mat4 model;
uniform mat4 viewProjection;
uniform mat4 mvp;
in vec3 position;

void main() {
    gl_Position = viewProjection * model * vec4(position, 1.0);
}
