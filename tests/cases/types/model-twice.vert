#version 330 core
uniform mat4 model, view, projection;
in vec3 aPos;
void main() { gl_Position = projection * view * model * model * vec4(aPos, 1.0); }
// expect: fail. The model is applied twice.
