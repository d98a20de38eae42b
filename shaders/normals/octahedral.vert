#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
breaks-on = "perspective"

[inputs]
normal_matrix = "transpose(inverse(view * model))"
normal = "normal"

[outputs]
square = "octahedral normal in view"
*/
// A normal in two numbers. It is projected on to the octahedron |x| + |y| + |z| = 1, so its length
// does not matter, and the lower half is folded out to the corners of the square.
uniform mat3 normal_matrix;
in vec3 normal;
out vec2 square;
void main() {
    vec3 n = normal_matrix * normal;
    vec3 p = n / dot(abs(n), vec3(1.0));
    square = p.xy + max(-p.z, 0.0) * (step(0.0, p.xy) * 2.0 - 1.0);
}
