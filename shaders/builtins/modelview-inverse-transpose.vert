#version 150 compatibility
/* harness
valid-for = "projective"

[inputs]
gl_Vertex = "plane"

[outputs]
view_plane = "exact plane in view"
*/
// The inverse transpose takes a plane the same way as points, from object space to view space, as
// glClipPlane does. A matrix that has no inverse leaves it undefined.
out vec4 view_plane;
void main() { view_plane = gl_ModelViewMatrixInverseTranspose * gl_Vertex; }
