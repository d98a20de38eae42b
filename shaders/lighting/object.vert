#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "orthogonal"
breaks-on = ["uniform-scale", "nonuniform-scale", "shear"]

[inputs]
inverse_matrix = "inverse(model)"
light = "light in world"
normal = "normal"

[outputs]
diffuse = "diffuse"
*/
// The light is carried back to the normal, which an engine can do once for a whole object. The dot
// product is kept by any matrix, but it is a cosine only if the world normal has length 1. Any
// scale breaks that.
uniform mat3 inverse_matrix;
uniform vec3 light;
in vec3 normal;
out float diffuse;
void main() { diffuse = dot(normal, inverse_matrix * light); }
