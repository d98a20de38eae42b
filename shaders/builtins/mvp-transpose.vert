#version 150 compatibility
/* harness
valid-for = ["projective", "singular"]

[inputs]
gl_Vertex = "plane in clip"

[outputs]
local_plane = "exact plane in object"
*/
// The transpose takes a plane the opposite way to points, from clip space back to object space,
// with no inverse: dot(plane, M * p) = dot(transpose(M) * plane, p). That is how frustum planes are
// found for culling in object space.
out vec4 local_plane;
void main() { local_plane = gl_ModelViewProjectionMatrixTranspose * gl_Vertex; }
