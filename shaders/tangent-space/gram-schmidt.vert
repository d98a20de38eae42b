#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "similarity"
breaks-on = ["nonuniform-scale", "shear"]
handedness = "kept"

[inputs]
normal_matrix = "transpose(inverse(model))"
light = "light in world"
normal = "normal"
tangent = "tangent"

[outputs]
to_light = "exact light vector in tangent"
*/
// The tangent goes through the normal matrix, and Gram-Schmidt then makes it perpendicular to the
// normal again. The frame is always orthonormal, which hides the fault: under unequal scales it is
// turned about the normal, away from the texture.
uniform mat3 normal_matrix;
uniform vec3 light;
in vec3 normal;
in vec4 tangent;
out vec3 to_light;
void main() {
    vec3 n = normalize(normal_matrix * normal);
    vec3 leaning = normal_matrix * tangent.xyz;
    vec3 t = normalize(leaning - dot(leaning, n) * n);
    to_light = light * mat3(t, cross(n, t) * tangent.w, n);
}
