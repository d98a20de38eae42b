#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
model = "previous_model"
camera = "previous_projection * previous_view"
point = "position"

[outputs]
previous = "position in previous clip"
*/
// Where the vertex was a frame ago, for motion vectors. It takes last frame's model matrix as well
// as last frame's camera: with this frame's, a moving object would seem to stand still.
uniform mat4 model;
uniform mat4 camera;
in vec4 point;
out vec4 previous;
void main() { previous = camera * (model * point); }
