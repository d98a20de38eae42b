#version 300 es
in vec3 position;
uniform vec4 modelRotation;
uniform vec3 modelTranslation;
uniform mat4 view, projection;
void main() {
    vec3 twice = 2.0 * cross(modelRotation.xyz, position);
    vec3 turned = position + modelRotation.w * twice + cross(modelRotation.xyz, twice);
    gl_Position = projection * view * vec4(turned + modelTranslation, 1.0);
}
