#version 330 core
uniform mat4 model, viewProjection;
#ifdef VERTEX
in vec3 position, normal;
out vec3 worldNormal;
void main() {
    worldNormal = normalize(transpose(inverse(mat3(model))) * normal);
    gl_Position = viewProjection * model * vec4(position, 1.0);
}
#endif
#ifdef FRAGMENT
uniform vec3 lightDirection;
in vec3 worldNormal;
out vec4 colour;
void main() {
    vec3 n = normalize(worldNormal);
    colour = vec4(max(dot(n, lightDirection), 0.0));
}
#endif
