#version 330 core
in vec3 position;
in uvec2 joints;
in vec2 weights;
layout(std140) uniform Skeleton {
    mat4 jointMatrices[32];
    mat4 inverseBindMatrices[32];
};
uniform mat4 mvp;
mat4 bone(uint joint) {
    return jointMatrices[joint] * inverseBindMatrices[joint];
}
void main() {
    mat4 skin = weights.x * bone(joints.x) + weights.y * bone(joints.y);
    gl_Position = mvp * skin * vec4(position, 1.0);
}
