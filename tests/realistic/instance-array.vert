#version 330 core
in vec3 position, normal;
uniform mat4 models[32], viewProjection;
out vec3 worldNormal;
void main() {
    worldNormal = normal * inverse(mat3(models[gl_InstanceID]));
    gl_Position = viewProjection * models[gl_InstanceID] * vec4(position, 1.0);
}
