#version 330 core
/* harness
versions = ["330 core", "300 es"]
valid-for = ["projective", "singular"]

[inputs]
inverse_camera = "inverse(projection * view)"
ndc = "position in ndc"

[outputs]
world_point = "position in world"
*/
// From the screen back to the world, as picking and deferred shading need. The w that was divided
// out is unknown, but any multiple of a homogeneous point is the same point: put in 1, and divide
// again afterwards. Precision falls with distance, as depth's does.
uniform mat4 inverse_camera;
in vec3 ndc;
out vec3 world_point;
void main() {
    vec4 point = inverse_camera * vec4(ndc, 1.0);
    world_point = point.xyz / point.w;
}
