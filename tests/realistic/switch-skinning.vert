#version 330 core
in vec3 aPos;
in ivec2 aJoints;
in vec2 aWeights;
uniform mat4 bones[32], mvp;
uniform bool useSkinning;
void main() {
    vec4 p = vec4(aPos, 1.0);
    if (useSkinning) {
        p = (bones[aJoints.x] * aWeights.x + bones[aJoints.y] * aWeights.y) * p;
    }
    gl_Position = mvp * p;
}
