#version 330 core
uniform mat4 model, viewProj;
uniform vec3 cameraPos;
in vec3 aPos;
out vec3 dir;
void main() {
    vec3 world = (model * vec4(aPos, 0.0)).xyz + cameraPos;
    gl_Position = (viewProj * vec4(world, 1.0)).xyww;
    dir = aPos;
}
// expect: pass. A sky box centred on the eye.
