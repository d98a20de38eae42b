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
*/
// Matrices stored row by row and sent without the flag, so each arrives transposed. A vector on the
// left transposes them back, and the chain reads from left to right. Setting the flag as well would
// break it.
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec4 point;
void main() { gl_Position = point * model * view * projection; }
