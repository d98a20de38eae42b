#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 color;
uniform vec3 tints[2];
out vec3 vColor;

void main() {
    vec3 sum = vec3(0.0);
    for (int i = 0; i < 2; i++) sum += color * tints[i];
    vColor = sum;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
