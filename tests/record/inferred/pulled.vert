#version 460 core
// One side of the switch pulls its vertices from a buffer, so the shader is rewritten to run.
// On a driver that stops at 450, gl_DrawID needs added lines too.
uniform mat4 mvp;
flat out int draw;
uniform bool pulled = false;
layout(std430, binding = 0) readonly buffer Vertices { vec4 positions[]; };
in vec3 position;
void main() {
    draw = gl_DrawID;
    gl_Position = mvp * vec4(pulled ? positions[gl_VertexID].xyz : position, 1.0);
}
