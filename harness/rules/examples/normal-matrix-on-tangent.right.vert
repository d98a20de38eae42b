#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 normal;
in vec3 tangent;
out vec3 vNormal;
out vec3 vTangent;

void main() {
    mat3 normalMatrix = transpose(inverse(mat3(model)));
    vNormal = normalMatrix * normal;
    vTangent = mat3(model) * tangent;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
