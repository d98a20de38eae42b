#version 300 es
in vec4 a_position;
in vec3 a_normal;
in vec4 a_color;
uniform mat4 u_modelView, u_projection;
uniform mat3 u_normalMatrix;
out vec3 v_eyePosition, v_eyeNormal;
out vec4 v_color;
void main() {
    vec4 eye = u_modelView * a_position;
    v_eyePosition = eye.xyz;
    v_eyeNormal = normalize(u_normalMatrix * a_normal);
    v_color = a_color;
    gl_Position = u_projection * eye;
}
