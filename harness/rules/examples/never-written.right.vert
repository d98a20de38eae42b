#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 normal;
out vec3 vNormal;
out vec3 worldPosition;

void main() {
    vNormal = transpose(inverse(mat3(model))) * normal;
    worldPosition = (model * vec4(position, 1.0)).xyz;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
