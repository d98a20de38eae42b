#version 120
/* harness
valid-for = ["projective", "singular"]

[outputs]
gl_Position = "position in clip"
*/
// The product of the projection and modelview stacks takes a point from object space to clip space.
// It holds for every matrix.
void main() { gl_Position = gl_ModelViewProjectionMatrix * gl_Vertex; }
