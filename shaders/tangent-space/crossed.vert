#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
handedness = "kept"

[inputs]
model = "model"
normal_matrix = "transpose(inverse(model))"
light = "light in world"
normal = "normal"
tangent = "tangent"

[outputs]
to_light = "exact light vector in tangent"
*/
// The light in the frame of a normal map. The normal and the tangent each go through their own
// matrix and stay perpendicular, and their cross product completes the frame. It is orthonormal, so
// multiplying from the left inverts it. A mirror does not turn this frame over: the map is read
// upside down, unless the engine flips the tangent's w.
uniform mat3 model;
uniform mat3 normal_matrix;
uniform vec3 light;
in vec3 normal;
in vec4 tangent;
out vec3 to_light;
void main() {
    vec3 n = normalize(normal_matrix * normal);
    vec3 t = normalize(model * tangent.xyz);
    to_light = light * mat3(t, cross(n, t) * tangent.w, n);
}
