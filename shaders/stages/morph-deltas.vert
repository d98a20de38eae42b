#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
matrix = "model"
point = "position"
smile = "position morph 0"
blink = "position morph 1"
amounts = "morph weights"

[outputs]
world_point = "position in world"
*/
// Each morph target is a displacement from the base mesh, so any of them can be added at once, in
// any amounts. They are in object space, and go in before the matrix.
uniform mat4 matrix;
uniform vec2 amounts;
in vec3 point, smile, blink;
out vec3 world_point;
void main() { world_point = vec3(matrix * vec4(point + amounts.x * smile + amounts.y * blink, 1.0)); }
