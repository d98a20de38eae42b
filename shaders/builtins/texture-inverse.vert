#version 150 compatibility
/* harness
valid-for = "projective"

[inputs]
gl_Vertex = "position in world"

[outputs]
local_point = "position in object"
*/
// The driver inverts gl_TextureMatrix[1] itself, and the inverse takes a point from world space
// back to object space. A matrix that has no inverse leaves it undefined.
out vec4 local_point;
void main() { local_point = gl_TextureMatrixInverse[1] * gl_Vertex; }
