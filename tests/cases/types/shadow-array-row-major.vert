#version 330 core
/* harness
[upload]
order = "row-major"
*/
uniform mat4 cModel, cViewProj, cLightMatrices[1];
in vec4 iPos;
out vec4 vShadowPos[1];
struct Vertex { vec4 position; };
void toShadow(out vec4 s[1], vec4 worldPos) { s[0] = worldPos * cLightMatrices[0]; }
Vertex make() { Vertex r; r.position = iPos * cModel; return r; }
void main() {
    Vertex v = make();
    gl_Position = vec4(v.position.xyz, 1.0) * cViewProj;
    toShadow(vShadowPos, v.position);
}
// expect: pass. The light's matrix takes a world position, as it does without the [upload] line.
