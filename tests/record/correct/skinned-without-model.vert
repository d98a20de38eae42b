#version 330 core
layout(std140) uniform Object { mat4 model, view, projection; };
uniform mat4 bones[32];
in vec3 aPos;
in ivec2 aJoints;
in vec2 aWeights;

void main() {
    // These bones lead to world space, so only the other variant of this shader uses the model.
    mat4 skin = aWeights.x * bones[aJoints.x] + aWeights.y * bones[aJoints.y];
    gl_Position = projection * view * skin * vec4(aPos, 1.0);
}
