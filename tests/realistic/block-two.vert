#version 300 es
in vec3 inPosition, inNormal;
layout(std140) uniform Frame { mat4 viewProjection; } frame;
layout(std140, row_major) uniform Object { mat4 model; mat3 worldNormalMatrix; } object;
out vec3 worldNormal;
void main() {
    worldNormal = normalize(object.worldNormalMatrix * inNormal);
    gl_Position = frame.viewProjection * (object.model * vec4(inPosition, 1.0));
}
