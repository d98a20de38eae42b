#version 330 core
uniform mat4 model, view, projection;
uniform bool reverse_normals;
in vec3 aPos, aNormal;
out vec3 FragPos, Normal;

void main() {
    FragPos = vec3(model * vec4(aPos, 1.0));
    // A room is a box that is seen from inside.
    Normal = transpose(inverse(mat3(model))) * (reverse_normals ? -aNormal : aNormal);
    gl_Position = projection * view * vec4(FragPos, 1.0);
}
