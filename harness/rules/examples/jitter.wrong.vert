#version 330 core
/* harness
valid-for = "rigid"
camera = "following"
max-error = 0.0001
*/
uniform mat4 model;
uniform mat4 view;
uniform mat4 modelView;
in vec3 position;
out vec3 viewPosition;

void main() {
    viewPosition = (view * (model * vec4(position, 1.0))).xyz;
}
