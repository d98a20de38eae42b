#version 120
varying vec3 eyeNormal, eyePosition;
void main() {
    eyeNormal = normalize(gl_NormalMatrix * gl_Normal);
    eyePosition = vec3(gl_ModelViewMatrix * gl_Vertex);
    gl_Position = ftransform();
}
