#version 330 core
uniform mat4 model;
uniform mat4 view;
uniform mat4 projection;
uniform mat2x4 bones[32];
in vec3 position;
in ivec4 joints;
in vec4 weights;

void main() {
    mat2x4 blend = mat2x4(0.0);
    for (int i = 0; i < 4; i++) {
        mat2x4 bone = bones[joints[i]];
        if (dot(bone[0], bones[joints[0]][0]) < 0.0) bone = -bone;
        blend += weights[i] * bone;
    }
    blend /= length(blend[0]);
    vec4 r = blend[0], d = blend[1];
    vec3 p = position + 2.0 * cross(r.xyz, cross(r.xyz, position) + r.w * position);
    p += 2.0 * (r.w * d.xyz - d.w * r.xyz + cross(r.xyz, d.xyz));
    gl_Position = projection * view * model * vec4(p, 1.0);
}
