#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
mvp = "projection * view * model"
point = "position"

[outputs]
gl_Position = "position in clip"
*/
// The chain as one matrix, multiplied once on the CPU. Matrix products associate, so it is the same
// map for a third of the work, and holds for every matrix.
uniform mat4 mvp;
in vec4 point;
void main() { gl_Position = mvp * point; }
