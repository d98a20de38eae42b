#version 330 core
/* harness
geometry = "own"

[inputs]
position = "position"
model = "model"
viewProjection = "projection * view"

[outputs]
gl_Position = "position in clip"
worldPosition = "position in world"
*/
in vec3 position;
uniform mat4 model, viewProjection;
uniform float time, amplitude;
out vec3 worldPosition;
void main() {
    vec4 world = model * vec4(position + vec3(0.0, 0.0, amplitude * sin(position.x + time)), 1.0);
    worldPosition = world.xyz;
    gl_Position = viewProjection * world;
}
