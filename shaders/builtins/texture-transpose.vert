#version 150 compatibility
/* harness
valid-for = ["projective", "singular"]

[inputs]
gl_Vertex = "plane in world"

[outputs]
local_plane = "exact plane in object"
*/
// The transpose takes a plane the opposite way to points, from world space back to object space,
// with no inverse: dot(plane, M * p) = dot(transpose(M) * plane, p). It holds for every matrix.
out vec4 local_plane;
void main() { local_plane = gl_TextureMatrixTranspose[2] * gl_Vertex; }
