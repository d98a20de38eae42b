#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 normal;
out vec3 vNormal;

void main() {
    mat3 m = mat3(model);
    vNormal = m * (normal / vec3(dot(m[0], m[0]), dot(m[1], m[1]), dot(m[2], m[2])));
    gl_Position = projection * view * model * vec4(position, 1.0);
}
