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
*/
// The whole chain, read from right to left. The brackets make it three matrix-vector products, 48
// multiplications; without them GLSL multiplies the matrices first, which takes 144. It holds for
// every matrix.
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec4 point;
void main() { gl_Position = projection * (view * (model * point)); }
