#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
model = "model"
normal_matrix = "transpose(inverse(model))"
eye = "eye in world"
point = "position"
normal = "normal"

[outputs]
reflected = "exact reflection vector in world"
*/
// The ray from the eye, mirrored in the surface, for an environment map. reflect() takes the normal
// to be of unit length, so it is normalised after its transform.
uniform mat4 model;
uniform mat3 normal_matrix;
uniform vec3 eye;
in vec4 point;
in vec3 normal;
out vec3 reflected;
void main() { reflected = reflect((model * point).xyz - eye, normalize(normal_matrix * normal)); }
