#version 330 core
in vec3 position, normal;
in vec3 instanceTranslation, instanceScale;
in vec4 instanceRotation;
uniform mat4 viewProjection;
out vec3 worldNormal;
vec3 rotate(vec4 q, vec3 v) {
    return v + 2.0 * cross(q.xyz, cross(q.xyz, v) + q.w * v);
}
void main() {
    vec3 world = rotate(instanceRotation, position * instanceScale) + instanceTranslation;
    worldNormal = rotate(instanceRotation, normal / instanceScale);
    gl_Position = viewProjection * vec4(world, 1.0);
}
