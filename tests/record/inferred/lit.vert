#version 330 core
uniform mat4 model, view, projection;
uniform vec3 lightColour;
in vec3 aPos, aNormal;
in vec2 aTexCoord;
out vec3 FragPos, Normal, Shade;
out vec2 TexCoord;

void main() {
    FragPos = vec3(model * vec4(aPos, 1.0));
    Normal = normalize(transpose(inverse(mat3(model))) * aNormal);
    Shade = lightColour * (0.5 + 0.5 * Normal.y);
    TexCoord = aTexCoord;
    gl_Position = projection * view * vec4(FragPos, 1.0);
}
