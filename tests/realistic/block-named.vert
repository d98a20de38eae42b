#version 450 core
layout(location = 0) in vec3 inPosition;
layout(location = 1) in vec3 inNormal;
layout(std140, binding = 0) uniform Transforms {
    mat4 model;
    mat4 view;
    mat4 proj;
} ubo;
out VertexData {
    vec3 worldPos;
    vec3 worldNormal;
} result;
void main() {
    vec4 world = ubo.model * vec4(inPosition, 1.0);
    result.worldPos = world.xyz;
    result.worldNormal = inNormal * inverse(mat3(ubo.model));
    gl_Position = ubo.proj * ubo.view * world;
}
