#version 330 core
in vec3 aPos, aNormal;
in mat4 aInstanceMatrix;
uniform mat4 model, view, projection;
uniform int instanced;
out vec3 WorldNormal;
void main() {
    mat4 world = instanced == 1 ? model * aInstanceMatrix : model;
    WorldNormal = transpose(inverse(mat3(world))) * aNormal;
    gl_Position = projection * view * world * vec4(aPos, 1.0);
}
