#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = [
    "orthogonal", "uniform-scale", "nonuniform-scale", "shear", "mirrored-shear", "ill-conditioned",
]
breaks-on = "perspective"

[inputs]
normal_matrix = "transpose(inverse(model))"
normal = "normal"

[outputs]
world_normal = "unit normal in world"
*/
// The normal matrix at the half precision that mobile shaders use for normals: about three digits
// on OpenGL ES, while desktop OpenGL ignores the qualifier. It does not claim `tiny` and `huge`:
// beyond a scale of about 100 either way, the squares inside normalize() leave mediump's range and
// the normal is lost, so rescale the matrix on the CPU. A projective matrix breaks it.
uniform mediump mat3 normal_matrix;
in mediump vec3 normal;
out mediump vec3 world_normal;
void main() { world_normal = normalize(normal_matrix * normal); }
