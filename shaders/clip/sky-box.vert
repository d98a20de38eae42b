#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]
clip = ["no view translation", "far plane"]

[inputs]
view = "view"
projection = "projection"
point = "position in world"

[outputs]
gl_Position = "position in clip"
*/
// The sky turns with the camera and never comes nearer, so the view's translation is dropped. With
// z = w its depth is 1, behind everything else.
uniform mat4 view;
uniform mat4 projection;
in vec3 point;
void main() { gl_Position = (projection * vec4(mat3(view) * point, 1.0)).xyww; }
