#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = "affine"
clip = ["billboard"]

[inputs]
model_view = "view * model"
projection = "projection"
point = "position"

[outputs]
gl_Position = "position in clip"
*/
// Only the object's origin goes through the matrices. The mesh is added in view space, where no
// rotation reaches it, so it always faces the camera. The object's scale is lost too.
uniform mat4 model_view;
uniform mat4 projection;
in vec3 point;
void main() { gl_Position = projection * (model_view[3] + vec4(point, 0.0)); }
