#version 330 core
const int MAX_BONES = 100;
in vec3 position;
in ivec4 boneIds;
in vec4 weights;
uniform mat4 boneMatrices[MAX_BONES], model, view, projection;
void main() {
    vec4 total = vec4(0.0);
    for (int i = 0; i < 4; i++) {
        total += weights[i] * (boneMatrices[boneIds[i]] * vec4(position, 1.0));
    }
    gl_Position = projection * view * model * total;
}
