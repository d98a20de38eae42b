#version 310 es
layout(local_size_x = 64) in;

layout(std430, binding = 0) buffer Numbers { uint numbers[]; };
shared uint sums[64];

// Each group replaces its 64 numbers with their running total.
void main() {
    uint own = gl_LocalInvocationID.x;
    sums[own] = numbers[gl_GlobalInvocationID.x];
    for (uint reach = 1u; reach < 64u; reach *= 2u) {
        barrier();
        uint before = own >= reach ? sums[own - reach] : 0u;
        barrier();
        sums[own] += before;
    }
    numbers[gl_GlobalInvocationID.x] = sums[own];
}
