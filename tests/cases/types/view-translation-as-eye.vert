#version 330 core
uniform mat4 model, view, projection;
in vec3 aPos;
out float fog;
void main() {
    vec4 world = model * vec4(aPos, 1.0);
    fog = length(view[3].xyz + world.xyz);
    gl_Position = projection * view * world;
}
// expect: not-green. view[3] is in view space.
