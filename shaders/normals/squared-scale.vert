#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["similarity", "nonuniform-scale"]
breaks-on = "shear"

[inputs]
matrix = "model"
normal = "normal"

[outputs]
world_normal = "exact normal in world"
*/
// The inverse transpose of a rotation R times an axis scale S is R / S, which is the matrix over S
// squared; and the squared scales are the columns' squared lengths. The columns must be
// perpendicular. Shear breaks it, and so does a rotated child of an unevenly scaled parent.
uniform mat3 matrix;
in vec3 normal;
out vec3 world_normal;
void main() {
    vec3 x = matrix[0], y = matrix[1], z = matrix[2];
    world_normal = matrix * (normal / vec3(dot(x, x), dot(y, y), dot(z, z)));
}
