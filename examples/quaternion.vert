#version 300 es
// Rotates a point by a unit quaternion, with two cross products in place of a matrix.
// No claim in a spec describes that, so test_quaternion.py checks it against a formula of its own.
uniform vec4 rotation;  // the axis times sin(angle / 2), then cos(angle / 2)
uniform vec3 offset;
in vec3 position;
out vec3 placed;

void main() {
    vec3 twice = 2.0 * cross(rotation.xyz, position);
    placed = position + rotation.w * twice + cross(rotation.xyz, twice) + offset;
    gl_Position = vec4(placed, 1.0);
}
