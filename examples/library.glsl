// Functions of the kind that shaders share. test_library.py tests each one.

// Like sign(), but zero counts as positive: a fold must send the axes somewhere too.
vec2 signNotZero(vec2 v) {
    return vec2(v.x >= 0.0 ? 1.0 : -1.0, v.y >= 0.0 ? 1.0 : -1.0);
}

// A unit vector as a point of the square: project it onto an octahedron, and fold the lower half
// outwards.
vec2 encodeOctahedral(vec3 n) {
    vec2 p = n.xy / (abs(n.x) + abs(n.y) + abs(n.z));
    return n.z >= 0.0 ? p : (1.0 - abs(p.yx)) * signNotZero(p);
}

vec3 decodeOctahedral(vec2 p) {
    float z = 1.0 - abs(p.x) - abs(p.y);
    return normalize(vec3(z >= 0.0 ? p : (1.0 - abs(p.yx)) * signNotZero(p), z));
}

// The sRGB transfer function: a straight line near black, and a power above it.
vec3 linearToSrgb(vec3 colour) {
    vec3 curve = 1.055 * pow(colour, vec3(1.0 / 2.4)) - 0.055;
    return mix(curve, 12.92 * colour, lessThanEqual(colour, vec3(0.0031308)));
}

// A rotation as (x, y, z, w). Each branch divides by a component that is sure to be large.
vec4 toQuaternion(mat3 m) {
    vec3 turn = vec3(m[1][2] - m[2][1], m[2][0] - m[0][2], m[0][1] - m[1][0]);
    vec3 sums = vec3(m[1][2] + m[2][1], m[2][0] + m[0][2], m[0][1] + m[1][0]);
    float x = m[0][0], y = m[1][1], z = m[2][2];
    vec4 q;
    if (x + y + z > 0.0) q = vec4(turn, 1.0 + x + y + z);
    else if (x > y && x > z) q = vec4(1.0 + x - y - z, sums.z, sums.y, turn.x);
    else if (y > z) q = vec4(sums.z, 1.0 - x + y - z, sums.x, turn.y);
    else q = vec4(sums.y, sums.x, 1.0 - x - y + z, turn.z);
    return normalize(q);
}
