#version 330 core
uniform mat4 model, view, projection;
in vec3 position, normal, tangent;
out vec3 vNormal, vTangent;

void main() {
    vNormal = mat3(model) * normal;
    vTangent = (model * vec4(tangent, 1.0)).xyz;
    gl_Position = projection * view * model * vec4(position, 1.0);
}
