#version 150 compatibility
/* harness
valid-for = ["projective", "singular"]

[outputs]
world_point = "position in world"
*/
// The top of a texture stack, here loaded with the model matrix, takes a point from object space to
// world space. It holds for every matrix.
out vec4 world_point;
void main() { world_point = gl_TextureMatrix[0] * gl_Vertex; }
