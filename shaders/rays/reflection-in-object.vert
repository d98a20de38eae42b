#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "similarity"
breaks-on = ["nonuniform-scale", "shear"]

[inputs]
model = "model"
eye = "eye in object"
point = "position"
normal = "normal"

[outputs]
reflected = "reflection vector in world"
*/
// Reflecting in object space needs no normal matrix: only the result is transformed. But reflection
// is about angles, and only a similarity keeps those.
uniform mat3 model;
uniform vec3 eye;
in vec3 point;
in vec3 normal;
out vec3 reflected;
void main() { reflected = model * reflect(point - eye, normal); }
