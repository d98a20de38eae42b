#version 300 es
in vec3 position, normal, morphTarget0, morphNormal0;
uniform float morphWeight;
uniform mat4 modelView, projection;
uniform mat3 normalMatrix;
out vec3 viewNormal;
void main() {
    viewNormal = normalize(normalMatrix * (normal + morphWeight * morphNormal0));
    gl_Position = projection * modelView * vec4(position + morphWeight * morphTarget0, 1.0);
}
