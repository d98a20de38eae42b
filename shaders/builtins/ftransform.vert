#version 120
/* harness
valid-for = ["projective", "singular"]

[outputs]
gl_Position = "position in clip"
*/
// The fixed-function transform of gl_Vertex, with the same rounding as the fixed pipeline, so that
// passes drawn either way meet at the same depth. It holds for every matrix.
void main() { gl_Position = ftransform(); }
