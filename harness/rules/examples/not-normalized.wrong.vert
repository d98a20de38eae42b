#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
uniform vec3 lightDirection;
in vec3 position;
in vec3 normal;
out float brightness;

void main() {
    mat3 normalMatrix = transpose(inverse(mat3(model)));
    vec3 n = normalMatrix * normal;
    brightness = max(dot(n, lightDirection), 0.0);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
