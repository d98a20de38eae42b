#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 tangent;
out vec3 vTangent;

void main() {
    vTangent = (model * vec4(tangent, 0.0)).xyz;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
