#version 330 core
uniform mat4 model, view, projection;
uniform mat4 bones[64];
in vec3 aPos, aNormal;
in ivec4 aJoints;
in vec4 aWeights;
out vec3 FragPos, Normal;

void main() {
    mat4 skin = aWeights.x * bones[aJoints.x] + aWeights.y * bones[aJoints.y]
              + aWeights.z * bones[aJoints.z] + aWeights.w * bones[aJoints.w];
    mat4 world = model * skin;
    FragPos = vec3(world * vec4(aPos, 1.0));
    Normal = mat3(world) * aNormal;
    gl_Position = projection * view * vec4(FragPos, 1.0);
}
