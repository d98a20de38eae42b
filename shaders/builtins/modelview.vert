#version 150 compatibility
/* harness
valid-for = ["projective", "singular"]

[outputs]
view_point = "position in view"
*/
// The top of the modelview stack takes a point from object space to view space. It holds for every
// matrix.
out vec4 view_point;
void main() { view_point = gl_ModelViewMatrix * gl_Vertex; }
