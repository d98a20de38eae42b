#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["affine", "singular"]
breaks-on = "perspective"

[inputs]
rows = "rows(instance)"
point = "position"

[outputs]
world_point = "position in world"
*/
// The last row of an affine matrix is always (0, 0, 0, 1), so three vectors hold it. Each row gives
// one coordinate by a dot product. A projective matrix needs the row that was left out.
uniform vec4 rows[48];
in vec4 point;
out vec3 world_point;
void main() {
    int i = 3 * gl_InstanceID;
    world_point = vec3(dot(rows[i], point), dot(rows[i + 1], point), dot(rows[i + 2], point));
}
