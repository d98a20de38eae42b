#version 330 core
in vec3 position, normal;
uniform mat4 model, viewProjection;
uniform vec3 lightPosition, cameraPosition;
out vec3 worldLightVector, worldReflection;
void main() {
    vec4 world = model * vec4(position, 1.0);
    vec3 n = normalize(transpose(inverse(mat3(model))) * normal);
    worldLightVector = lightPosition - world.xyz;
    worldReflection = reflect(normalize(world.xyz - cameraPosition), n);
    gl_Position = viewProjection * world;
}
