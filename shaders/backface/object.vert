#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
matrix = "model"
eye = "eye in world"
plane = "plane"

[outputs]
facing = "facing"
*/
// A face is seen when the eye is on its normal's side of its plane. Here the eye is carried back to
// object space, so the planes need no transform and a mirror needs no special case. The inverse is
// by parts, so a projective matrix breaks it.
uniform mat4 matrix;
uniform vec3 eye;
in vec4 plane;
out float facing;
void main() { facing = dot(plane, vec4(inverse(mat3(matrix)) * (eye - matrix[3].xyz), 1.0)); }
