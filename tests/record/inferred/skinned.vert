#version 330 core
uniform mat4 model, viewProjection;
uniform mat4 bones[40];
in vec3 aPos;
in ivec2 aJoints;
in vec2 aWeights;

void main() {
    mat4 skin = aWeights.x * bones[aJoints.x] + aWeights.y * bones[aJoints.y];
    gl_Position = viewProjection * model * skin * vec4(aPos, 1.0);
}
