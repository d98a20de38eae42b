#version 330 core
in vec3 position, normal;
in vec4 tangent;
uniform mat4 model, viewProjection;
out vec3 worldNormal, worldTangent, worldBitangent;
void main() {
    worldNormal = normalize(transpose(inverse(mat3(model))) * normal);
    worldTangent = normalize(mat3(model) * tangent.xyz);
    float mirror = sign(determinant(mat3(model)));
    worldBitangent = cross(worldNormal, worldTangent) * tangent.w * mirror;
    gl_Position = viewProjection * model * vec4(position, 1.0);
}
