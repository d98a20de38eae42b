#version 300 es
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec2 uv;
out float vSeed;

void main() {
    mediump float seed = 100000.0 + 1000.0 * uv.x;
    vSeed = fract(seed);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
