#version 150 compatibility
/* harness
valid-for = "projective"

[inputs]
gl_Vertex = "plane"

[outputs]
world_plane = "exact plane in world"
*/
// The inverse transpose takes a plane the same way as points, from object space to world space. A
// matrix that has no inverse leaves it undefined.
out vec4 world_plane;
void main() { world_plane = gl_TextureMatrixInverseTranspose[3] * gl_Vertex; }
