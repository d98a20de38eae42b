#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
uniform vec3 tints[4];
out vec3 vColor;

void main() {
    vColor = vec3(0.0);
    for (int i = 0; i <= 4; i++) vColor += tints[i];
    gl_Position = projection * view * model * vec4(position, 1.0);
}
