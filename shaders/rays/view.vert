#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
model = "model"
eye = "eye in world"
point = "position"

[outputs]
to_eye = "exact view vector in world"
*/
// From the vertex to the eye. Both must be in the same space before they are subtracted. Leave it
// unnormalised, so that it interpolates correctly. A projective matrix would need a division by w.
uniform mat4 model;
uniform vec3 eye;
in vec4 point;
out vec3 to_eye;
void main() { to_eye = eye - (model * point).xyz; }
