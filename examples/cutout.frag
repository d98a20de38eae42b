#version 300 es
precision highp float;

uniform vec3 toLight;
uniform float cutoff;
in vec3 normal;
in float alpha;
out vec4 colour;

// A leaf: lit on both sides, with an edge that fades out over one pixel.
void main() {
    if (alpha < cutoff) discard;
    vec3 facing = normalize(gl_FrontFacing ? normal : -normal);
    float coverage = min((alpha - cutoff) / fwidth(alpha), 1.0);
    colour = vec4(vec3(max(dot(facing, toLight), 0.0)), coverage);
}
