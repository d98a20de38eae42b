#version 330 core
uniform mat4 model;
uniform mat4 mvp;
in vec3 position;
in vec3 normal;
out vec3 vNormal;

void main() {
    vNormal = transpose(inverse(mat3(model))) * normal;
    gl_Position = mvp * vec4(position, 1.0);
}
