#version 430 core
// One side of the switch pulls its vertices from a buffer, so the shader is rewritten to run.
uniform mat4 mvp;
uniform bool pulled = false;
layout(std430, binding = 0) readonly buffer Vertices { vec4 positions[]; };
in vec3 position;
void main() { gl_Position = mvp * vec4(pulled ? positions[gl_VertexID].xyz : position, 1.0); }
