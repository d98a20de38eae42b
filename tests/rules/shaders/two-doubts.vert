#version 330 core
uniform mat4 model, view, projection;
uniform mat4 shadowMatrix;
in vec3 position, normal;
out vec3 vNormal;
out vec4 shadowCoord;

void main() {
    vNormal = normal;
    shadowCoord = shadowMatrix * vec4(position, 1.0);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
