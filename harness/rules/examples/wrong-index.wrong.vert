#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
uniform mat4 bones[32];
in vec3 position;
in ivec4 joints;
in vec4 weights;

void main() {
    mat4 skin = weights.x * bones[joints.x] + weights.y * bones[joints.y]
        + weights.z * bones[joints.z] + weights.w * bones[joints.z];
    gl_Position = projection * view * model * skin * vec4(position, 1.0);
}
