#version 330 core
/* harness
infer = true
outputs.vTangent = "tangent in world"
*/
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
in vec3 position;
in vec3 tangent;
out vec3 vTangent;

void main() {
    vec3 t = mat3(model) * tangent;
    vTangent = t / min(length(t), 0.0);
    gl_Position = projection * view * model * vec4(position, 1.0);
}
