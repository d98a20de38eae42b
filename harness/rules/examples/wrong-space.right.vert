#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 normal;
out vec3 worldNormal;

void main() {
    worldNormal = transpose(inverse(mat3(model))) * normal;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
