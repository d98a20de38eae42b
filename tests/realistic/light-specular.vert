#version 330 core
in vec3 aPos, aNormal;
uniform mat4 model, viewProjection;
uniform vec3 lightPos, cameraPos;
out float shine;
void main() {
    vec3 p = vec3(model * vec4(aPos, 1.0));
    vec3 n = normalize(aNormal * inverse(mat3(model)));
    vec3 halfway = normalize(normalize(lightPos - p) + normalize(cameraPos - p));
    shine = pow(max(dot(n, halfway), 0.0), 4.0);
    gl_Position = viewProjection * vec4(p, 1.0);
}
