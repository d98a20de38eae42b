#version 330 core
in vec3 aPos, aNormal;
in ivec4 aJoints;
in vec4 aWeights;
uniform mat4 bones[64], model, viewProjection;
out vec3 WorldNormal;
void main() {
    mat4 skin = aWeights.x * bones[aJoints.x] + aWeights.y * bones[aJoints.y]
              + aWeights.z * bones[aJoints.z] + aWeights.w * bones[aJoints.w];
    mat4 world = model * skin;
    WorldNormal = normalize(transpose(inverse(mat3(world))) * aNormal);
    gl_Position = viewProjection * world * vec4(aPos, 1.0);
}
