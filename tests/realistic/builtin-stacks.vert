#version 120
varying float fogDepth;
void main() {
    vec4 eye = gl_ModelViewMatrix * gl_Vertex;
    fogDepth = length(eye.xyz);
    gl_Position = gl_ProjectionMatrix * eye;
}
