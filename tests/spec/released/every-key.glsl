struct Camera { mat4 matrix; };
uniform Camera camera;
uniform mat4 model;
uniform mat3 normal_matrix;
in vec4 c0, c1, c2, c3;
in vec3 p, n;
out mat3 frame;
out vec4 placed;
out float spare;
void main() {
    mat4 instance = mat4(c0, c1, c2, c3);
    placed = model * instance * vec4(gain * p, W);
    gl_Position = camera.matrix * placed;
    frame = mat3(p, p, normalize(normal_matrix * mat3(instance) * n));
    spare = 0.0;
}
