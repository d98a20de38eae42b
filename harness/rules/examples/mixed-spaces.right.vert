#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
uniform vec3 lightPosition;
in vec3 position;
in vec3 normal;
out float brightness;

void main() {
    vec3 n = normalize(transpose(inverse(mat3(model))) * normal);
    vec3 world = (model * vec4(position, 1.0)).xyz;
    brightness = dot(n, normalize(lightPosition - world));
    gl_Position = projection * view * model * vec4(position, 1.0);
}
