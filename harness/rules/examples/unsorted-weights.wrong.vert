#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
uniform mat4 bones[32];
in vec3 position;
in ivec4 joints;
in vec4 weights;

void main() {
    mat4 skin = mat4(0.0);
    for (int i = 0; i < 4; i++) {
        if (weights[i] == 0.0) break;
        skin += weights[i] * bones[joints[i]];
    }
    gl_Position = projection * view * model * skin * vec4(position, 1.0);
}
