#version 150 compatibility
/* harness
valid-for = ["projective", "singular"]

[inputs]
gl_Vertex = "plane in clip"

[outputs]
view_plane = "exact plane in view"
*/
// The transpose takes a plane the opposite way to points, from clip space back to view space, with
// no inverse: dot(plane, M * p) = dot(transpose(M) * plane, p). That is how frustum planes are read
// off a projection.
out vec4 view_plane;
void main() { view_plane = gl_ProjectionMatrixTranspose * gl_Vertex; }
