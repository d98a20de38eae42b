#version 300 es
in vec4 position;
uniform mat4 model, viewProjection, lightView, lightProjection;
out vec4 shadowCoord;
void main() {
    vec4 lit = lightProjection * lightView * model * position;
    shadowCoord = vec4(0.5 * (lit.xyz + lit.w), lit.w);
    gl_Position = viewProjection * model * position;
}
