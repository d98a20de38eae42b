#version 120
/* harness
valid-for = ["projective", "singular"]

[inputs]
gl_Vertex = "position in view"

[outputs]
gl_Position = "position in clip"
*/
// The top of the projection stack takes a point from view space to clip space. It holds for every
// matrix.
void main() { gl_Position = gl_ProjectionMatrix * gl_Vertex; }
