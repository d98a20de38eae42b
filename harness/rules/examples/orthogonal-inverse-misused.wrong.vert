#version 330 core
/* harness
[inputs]
direction = "direction in world"
model = "model"
[outputs]
localDirection = "direction in object"
*/
uniform mat4 model;
in vec3 direction;
out vec3 localDirection;

void main() {
    localDirection = transpose(mat3(model)) * direction;
}
