#version 330 core
in vec3 position;
uniform mat4 model, view, projection;
uniform float time, amplitude;
out vec3 worldPosition;
void main() {
    vec3 p = position;
    p.z += amplitude * sin(3.0 * p.x + time);
    vec4 world = model * vec4(p, 1.0);
    worldPosition = world.xyz;
    gl_Position = projection * view * world;
}
