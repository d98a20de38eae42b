#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "orthogonal"
breaks-on = ["uniform-scale", "nonuniform-scale", "shear"]

[inputs]
matrix = "model"
direction = "direction in world"

[outputs]
local_direction = "exact direction in object"
*/
// A world direction, carried back by the transpose: a vector on the left is dotted with each
// column, that is, with each of the object's axes. Those must be perpendicular and of length 1. A
// uniform scale spoils the length; unequal scales spoil the direction too.
uniform mat3 matrix;
in vec3 direction;
out vec3 local_direction;
void main() { local_direction = direction * matrix; }
