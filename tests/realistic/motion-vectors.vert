#version 330 core
in vec3 position;
uniform mat4 model, viewProjection, previousModel, previousViewProjection;
out vec4 previousClipPosition;
void main() {
    previousClipPosition = previousViewProjection * previousModel * vec4(position, 1.0);
    gl_Position = viewProjection * model * vec4(position, 1.0);
}
