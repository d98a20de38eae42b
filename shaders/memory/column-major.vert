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
order = "column-major"
*/
// GL reads sixteen floats column by column. A matrix that is stored that way, with the translation
// in floats 12 to 14, arrives as it is and goes on the left. One stored by rows would arrive
// transposed.
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec4 point;
void main() { gl_Position = projection * view * model * point; }
