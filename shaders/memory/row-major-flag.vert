#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
model = "model"
view = "view"
projection = "projection"
point = "position"

[outputs]
gl_Position = "position in clip"

[upload]
order = "row-major"
transpose = true
*/
// Matrices stored row by row, as C and numpy do, and sent with glUniformMatrix4fv's transpose flag.
// GL puts them right, so the shader is the usual one. OpenGL ES 2 and WebGL 1 refuse the flag.
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec4 point;
void main() { gl_Position = projection * view * model * point; }
