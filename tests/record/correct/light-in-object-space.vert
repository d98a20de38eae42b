#version 330 core
uniform mat4 model, view, projection;
in vec3 aPos, aNormal;
out vec3 FragPos, Normal;
uniform vec3 lightDir; out float shade;
void main() {
    FragPos = vec3(model * vec4(aPos, 1.0));
    Normal = transpose(inverse(mat3(model))) * aNormal;
shade = max(dot(aNormal, lightDir),0.0);
    gl_Position = projection * view * vec4(FragPos, 1.0);

}
