#version 150 compatibility
/* harness
valid-for = "affine"
breaks-on = "perspective"

[outputs]
view_normal = "exact normal in view"
*/
// gl_NormalMatrix is the inverse transpose of the modelview's 3x3, so it leads to view space, not
// world space. It does not normalise, and a projective modelview breaks it.
out vec3 view_normal;
void main() { view_normal = gl_NormalMatrix * gl_Normal; }
