#version 330 core
uniform mat4 MVP;
uniform mat4 GIZMO = mat4(1.0);
uniform mat3 NORMAL = mat3(1.0);
in vec3 aPos, aNormal;
out vec3 position, normal;
void main() {
    vec4 placed = GIZMO * vec4(aPos, 1.0);
    position = placed.xyz;
    normal = NORMAL * aNormal;
    gl_Position = MVP * placed;
}
// expect: pass. GIZMO is a model matrix before the camera's.
