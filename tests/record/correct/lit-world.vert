#version 330 core
layout(location = 0) in vec3 aPos;
layout(location = 1) in vec3 aNormal;
layout(location = 2) in vec2 aTexCoords;
uniform mat4 model, view, projection;
out vec3 WorldPos, WorldNormal;
out vec2 TexCoords;
void main() {
    WorldPos = vec3(model * vec4(aPos, 1.0));
    WorldNormal = mat3(transpose(inverse(model))) * aNormal;
    TexCoords = aTexCoords;
    gl_Position = projection * view * vec4(WorldPos, 1.0);
}
