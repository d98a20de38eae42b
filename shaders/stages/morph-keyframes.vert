#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"

[inputs]
matrix = "transpose(inverse(model))"
normal = "normal"
next = "normal target 0"
phase = "morph weights"

[outputs]
world_normal = "unit normal in world"
*/
// A keyframe is a whole mesh, not a displacement, so the shader interpolates. Between two unit
// normals the result is shorter than 1, and must be normalised whatever the matrix.
uniform mat3 matrix;
uniform float phase;
in vec3 normal, next;
out vec3 world_normal;
void main() { world_normal = normalize(matrix * mix(normal, next, phase)); }
