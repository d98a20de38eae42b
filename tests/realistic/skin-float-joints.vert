attribute vec3 a_pos;
attribute vec2 a_joints, a_weights;
uniform mat4 u_bones[24], u_mvp;
void main() {
    vec4 rest = vec4(a_pos, 1.0);
    vec4 first = u_bones[int(a_joints.x)] * rest;
    vec4 second = u_bones[int(a_joints.y)] * rest;
    gl_Position = u_mvp * (first * a_weights.x + second * a_weights.y);
}
