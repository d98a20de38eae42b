#version 330 core
uniform mat4 model, view, projection;
in vec3 aPos;
void main() { gl_Position = projection * view * vec4(aPos, 1.0); }
// expect: fail. The model is left out, and the "sky" in the file's name is no excuse.
