#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
mvp = "projection * view * model"
point = "position"

[outputs]
inside = "inside"
*/
// A point is kept when x, y and z all lie between -w and w. Testing before the division needs no
// special case for w = 0, and rejects whatever is behind the eye, where w is negative. It holds for
// every matrix and camera.
uniform mat4 mvp;
in vec4 point;
out float inside;
void main() {
    vec4 clip = mvp * point;
    inside = float(all(lessThanEqual(abs(clip.xyz), vec3(clip.w))));
}
