#version 330 core
in vec3 position;
uniform mat4 model, view, projection;
uniform vec4 clipPlane;
void main() {
    vec4 world = model * vec4(position, 1.0);
    gl_ClipDistance[0] = dot(world, clipPlane);
    gl_Position = projection * view * world;
}
