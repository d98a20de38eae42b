#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
handedness = "flipped"

[inputs]
model = "model"
normal_matrix = "transpose(inverse(model))"
light = "light in world"
normal = "normal"
tangent = "tangent"

[outputs]
to_light = "exact light vector in tangent"
*/
// The bitangent is made in object space and transformed as the tangent is, so it follows the
// texture through a mirror. Under shear it leans towards the tangent, as the texture does.
uniform mat3 model;
uniform mat3 normal_matrix;
uniform vec3 light;
in vec3 normal;
in vec4 tangent;
out vec3 to_light;
void main() {
    vec3 n = normalize(normal_matrix * normal);
    vec3 t = normalize(model * tangent.xyz);
    vec3 b = normalize(model * cross(normal, tangent.xyz)) * tangent.w;
    to_light = light * mat3(t, b, n);
}
