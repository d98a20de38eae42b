#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"
handedness = "flipped"

[inputs]
matrix = "model"
tangent = "tangent"

[outputs]
world_tangent = "unit tangent in world"
*/
// A mirror turns the frame over. Multiplying w by the sign of the determinant says so, and
// cross(normal, tangent) * w then still follows the texture.
uniform mat3 matrix;
in vec4 tangent;
out vec4 world_tangent;
void main() {
    world_tangent = vec4(normalize(matrix * tangent.xyz), tangent.w * sign(determinant(matrix)));
}
