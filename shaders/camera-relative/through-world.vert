#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "rigid"
breaks-on = "far"
camera = "following"
max-error = 0.0001

[inputs]
model = "model"
view = "view"
point = "position"

[outputs]
view_point = "position in view"
*/
// The jitter. The eye is beside the object, but 100,000 units from the origin a float32 moves in
// steps of 1/128. The world position is rounded to those, and the view's subtraction leaves the
// error in plain sight. The formula is right; max-error says that its result is not good enough.
uniform mat4 model;
uniform mat4 view;
in vec4 point;
out vec3 view_point;
void main() { view_point = (view * (model * point)).xyz; }
