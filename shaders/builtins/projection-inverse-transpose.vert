#version 150 compatibility
/* harness
valid-for = ["projective", "singular"]

[inputs]
gl_Vertex = "plane in view"

[outputs]
clip_plane = "exact plane in clip"
*/
// The inverse transpose takes a plane the same way as points, from view space to clip space. A
// matrix that has no inverse leaves it undefined.
out vec4 clip_plane;
void main() { clip_plane = gl_ProjectionMatrixInverseTranspose * gl_Vertex; }
