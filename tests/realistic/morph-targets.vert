#version 330 core
in vec3 position, morphTarget0, morphTarget1;
uniform float morphWeights[2];
uniform mat4 model, viewProjection;
void main() {
    vec3 shaped = position + morphWeights[0] * morphTarget0 + morphWeights[1] * morphTarget1;
    gl_Position = viewProjection * model * vec4(shaped, 1.0);
}
