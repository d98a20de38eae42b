#version 300 es
in vec3 position;
in vec4 instanceColumn0, instanceColumn1, instanceColumn2, instanceColumn3;
uniform mat4 model, viewProjection;
void main() {
    mat4 instance = mat4(instanceColumn0, instanceColumn1, instanceColumn2, instanceColumn3);
    gl_Position = viewProjection * model * instance * vec4(position, 1.0);
}
