#version 330 core
uniform mat4 view, projection;
uniform int side;
uniform sampler2D heights;
out vec3 worldPos, worldNormal;
void main() {
    vec2 cell = vec2(gl_VertexID % side, gl_VertexID / side) / float(side - 1);
    float h = texture(heights, cell).r;
    worldPos = vec3(cell.x, h, cell.y);
    gl_Position = projection * view * vec4(worldPos, 1.0);
    worldPos = worldPos.xzy;
    worldNormal = normalize(vec3(h - texture(heights, cell + vec2(0.01, 0.0)).r, 0.01, h - texture(heights, cell + vec2(0.0, 0.01)).r));
}
// expect: not-green. worldPos is not the point that is drawn, and it is not independent of the geometry.
