#version 330 core
/* harness
[inputs]
position = "position"
normal = "normal"
model = "model"
viewProjection = "projection * view"

[outputs]
gl_Position = "position in clip"
lighting = "baking law"
gl_ClipDistance = "baking law"
*/
in vec3 position, normal;
uniform mat4 model, viewProjection;
uniform vec3 sunDirection;
uniform vec4 clipPlane;
out float lighting;
void main() {
    vec4 world = model * vec4(position, 1.0);
    lighting = dot(normalize(normal * inverse(mat3(model))), sunDirection);
    gl_ClipDistance[0] = dot(world, clipPlane);
    gl_Position = viewProjection * world;
}
