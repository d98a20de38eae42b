#version 330 core
uniform mat4 mvp;
in vec3 position;
#ifdef SCALED
const float scale = 2.0;
#endif
void main() {
    gl_Position = mvp * vec4(position, 1.0);
}
