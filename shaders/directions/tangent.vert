#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
matrix = "model"
tangent = "tangent"

[outputs]
world_tangent = "unit tangent in world"
*/
// A tangent lies in the surface, so it is carried like any direction: by the model matrix, never by
// the normal matrix. Its w is the handedness of the texture's frame and is passed on, not
// multiplied. A projective matrix breaks it.
uniform mat4 matrix;
in vec4 tangent;
out vec4 world_tangent;
void main() { world_tangent = vec4(normalize(mat3(matrix) * tangent.xyz), tangent.w); }
