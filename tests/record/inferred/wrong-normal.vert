#version 330 core
uniform mat4 modelView, projection;
in vec3 position, normal;
out vec3 viewNormal;

void main() {
    viewNormal = mat3(modelView) * normal;
    gl_Position = projection * modelView * vec4(position, 1.0);
}
