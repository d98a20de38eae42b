#version 330 core
in vec3 position, normal;
uniform mat4 model, view, projection;
uniform vec3 sunDirection, sunColor;
out vec3 lighting;
void main() {
    vec3 n = normalize(transpose(inverse(mat3(model))) * normal);
    lighting = sunColor * (0.1 + max(dot(n, sunDirection), 0.0));
    gl_Position = projection * view * model * vec4(position, 1.0);
}
