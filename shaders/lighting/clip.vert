#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
normal_matrix = "transpose(inverse(model))"
camera = "projection * view"
inverse_camera = "inverse(projection * view)"
light = "light in world"
normal = "normal"

[outputs]
diffuse = "diffuse"
*/
// Clip space has no angles, yet the cosine can be taken there. The unit world normal goes as a
// plane and the light as a direction, so the camera cancels in their product, provided that all
// four components are kept. A projective model matrix breaks it.
uniform mat3 normal_matrix;
uniform mat4 camera;
uniform mat4 inverse_camera;
uniform vec3 light;
in vec3 normal;
out float diffuse;
void main() {
    vec4 clip_normal = vec4(normalize(normal_matrix * normal), 0.0) * inverse_camera;
    diffuse = dot(clip_normal, camera * vec4(light, 0.0));
}
