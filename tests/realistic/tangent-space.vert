#version 330 core
in vec3 aPos, aNormal, aTangent;
uniform mat4 model, viewProjection;
uniform vec3 lightPos;
out vec3 TangentLightDir;
void main() {
    vec4 world = model * vec4(aPos, 1.0);
    vec3 n = normalize(transpose(inverse(mat3(model))) * aNormal);
    vec3 t = normalize(mat3(model) * aTangent);
    TangentLightDir = transpose(mat3(t, cross(n, t), n)) * (lightPos - world.xyz);
    gl_Position = viewProjection * world;
}
