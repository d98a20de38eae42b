#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
view = "view"
light = "light in world"

[outputs]
to_light = "exact light vector in view"
*/
// A light at infinity is a direction, the same for every vertex. The view turns it, and with w = 0
// no translation moves it.
uniform mat4 view;
uniform vec3 light;
out vec3 to_light;
void main() { to_light = (view * vec4(light, 0.0)).xyz; }
