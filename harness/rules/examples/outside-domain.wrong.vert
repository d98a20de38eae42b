#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec2 uv;
out float vFade;

void main() {
    vFade = smoothstep(1.0, 0.8, uv.y);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
