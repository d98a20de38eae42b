#version 300 es
in vec3 position, normal;
uniform mat4 modelView, projection;
uniform mat3 normalMatrix;
uniform float amplitude, time;
out vec3 viewNormal;
void main() {
    vec3 swollen = position + normal * amplitude * cos(time);
    viewNormal = normalMatrix * normal;
    gl_Position = projection * modelView * vec4(swollen, 1.0);
}
