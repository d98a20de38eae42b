#version 330 core
uniform mat4 model, view, projection;
in vec3 aPos, aNormal, aTangent, aBitangent;
out mat4 TBN;
void main() {
    vec3 t = mat3(model) * aTangent, b = mat3(model) * aBitangent, n = mat3(model) * aNormal;
    TBN = transpose(mat4(vec4(t, 0.0), vec4(b, 0.0), vec4(n, 0.0), vec4(0.0, 0.0, 0.0, 1.0)));
    gl_Position = projection * view * model * vec4(aPos, 1.0);
}
// expect: fail. The normal skews under scale.
