#version 330 core
uniform mat4 mvp;
in vec3 position;
#ifdef SCALED
const float scale = MESH_SCALE;
#endif
void main() {
    gl_Position = mvp * vec4(position, 1.0);
}
