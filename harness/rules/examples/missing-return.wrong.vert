#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec2 uv;
out float vShade;

float shade(float u) {
    if (u < 0.5) return 0.0;
    if (u > 0.75) return 1.0;
}

void main() {
    vShade = shade(fract(8.0 * uv.x));
    gl_Position = projection * view * model * vec4(position, 1.0);
}
