#version 330 core
uniform mat4 model, view, projection;
in vec3 position, normal;
out vec3 worldNormal, viewNormal;

void main() {
    worldNormal = mat3(model) * normal;
    viewNormal = mat3(view * model) * normal;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
