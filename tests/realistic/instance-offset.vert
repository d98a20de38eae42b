#version 330 core
in vec3 aPos, aOffset;
uniform mat4 view, projection;
out vec3 WorldPos;
void main() {
    WorldPos = aPos + aOffset;
    gl_Position = projection * view * vec4(aPos + aOffset, 1.0);
}
