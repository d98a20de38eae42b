#version 330 core
struct Camera { mat4 view; mat4 projection; };
uniform Camera camera;
uniform mat4 model;
in vec3 position;
in vec4 color;
out vec3 worldPosition;
out vec4 vertexColor;
void main() {
    vec4 p = vec4(position, 1.0);
    p = model * p;
    worldPosition = p.xyz;
    p = camera.view * p;
    gl_Position = camera.projection * p;
    vertexColor = color;
}
