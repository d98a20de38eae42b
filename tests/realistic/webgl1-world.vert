attribute vec4 a_position;
attribute vec3 a_normal;
uniform mat4 u_world, u_worldViewProjection, u_worldInverseTranspose;
varying vec3 v_worldNormal, v_worldPosition;
void main() {
    gl_Position = u_worldViewProjection * a_position;
    v_worldPosition = (u_world * a_position).xyz;
    v_worldNormal = (u_worldInverseTranspose * vec4(a_normal, 0.0)).xyz;
}
