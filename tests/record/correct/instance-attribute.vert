#version 330 core
layout(location = 0) in vec3 aPos;
layout(location = 1) in vec3 aNormal;
layout(location = 3) in mat4 aInstanceMatrix;
uniform mat4 view, projection;
out vec3 WorldPos, WorldNormal;
void main() {
    vec4 world = aInstanceMatrix * vec4(aPos, 1.0);
    WorldPos = world.xyz;
    WorldNormal = transpose(inverse(mat3(aInstanceMatrix))) * aNormal;
    gl_Position = projection * view * world;
}
