#version 150 compatibility
/* harness
valid-for = ["projective", "singular"]

[inputs]
gl_Vertex = "position in clip"

[outputs]
view_point = "position in view"
*/
// The driver inverts gl_ProjectionMatrix itself, and the inverse takes a point from clip space back
// to view space. A matrix that has no inverse leaves it undefined.
out vec4 view_point;
void main() { view_point = gl_ProjectionMatrixInverse * gl_Vertex; }
