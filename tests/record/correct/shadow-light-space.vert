#version 330 core
in vec3 aPos;
uniform mat4 model, view, projection, lightSpaceMatrix;
out vec4 FragPosLightSpace;
void main() {
    vec4 world = model * vec4(aPos, 1.0);
    FragPosLightSpace = lightSpaceMatrix * world;
    gl_Position = projection * view * world;
}
