#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "rigid"
camera = "following"
max-error = 0.0001

[inputs]
model = "model"
view = "view"
origin = "(view * model)[3]"
point = "position"

[outputs]
view_point = "position in view"
*/
// The same cure for a shader that keeps its matrices apart. They only turn the mesh, and the CPU
// supplies the one thing that cancels: the object's origin as seen from the eye.
uniform mat3 model;
uniform mat3 view;
uniform vec3 origin;
in vec3 point;
out vec3 view_point;
void main() { view_point = view * (model * point) + origin; }
