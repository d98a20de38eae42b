#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 normal;
in vec4 tangent;
out vec3 vNormal;
out vec3 vTangent;
out vec3 vBitangent;

void main() {
    vNormal = transpose(inverse(mat3(model))) * normal;
    vTangent = mat3(model) * tangent.xyz;
    vBitangent = mat3(model) * cross(normal, tangent.xyz) * tangent.w;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
