#version 330 core
layout(std140) uniform Camera { mat4 view; mat4 projection; } camera;
in vec3 aPos;
in mat4 aInstanceMatrix;

void main() {
    gl_Position = camera.projection * camera.view * aInstanceMatrix * vec4(aPos, 1.0);
}
