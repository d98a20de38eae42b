#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
uniform float time;
in vec3 position;
out vec3 worldPosition;

void main() {
    vec3 swayed = position + vec3(sin(time + position.y), 0.0, 0.0);
    worldPosition = (model * vec4(position, 1.0)).xyz;
    gl_Position = projection * view * model * vec4(swayed, 1.0);
}
