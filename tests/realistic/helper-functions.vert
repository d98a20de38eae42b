#version 330 core
in vec3 position, normal;
uniform mat4 modelMatrix, viewProjection;
out vec3 worldNormal;
vec4 toWorld(vec3 point) {
    return modelMatrix * vec4(point, 1.0);
}
mat3 normalTransform(mat4 m) {
    return transpose(inverse(mat3(m)));
}
void main() {
    worldNormal = normalize(normalTransform(modelMatrix) * normal);
    gl_Position = viewProjection * toWorld(position);
}
