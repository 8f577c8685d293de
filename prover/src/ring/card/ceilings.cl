// The most that a device can do of the two things that bound a squaring. `ceilings.rs` defines the sizes.

#pragma OPENCL EXTENSION cl_khr_fp64 : enable

// CHAINS independent chains, each of LINKS fused products.
kernel void arithmetic(global double2 *data, uint points) {
    double x[CHAINS], sum = 0;
    #pragma unroll
    for (int i = 0; i < CHAINS; i++) x[i] = get_local_id(0) + i;
    #pragma unroll 16
    for (int link = 0; link < LINKS; link++) {
        #pragma unroll
        for (int i = 0; i < CHAINS; i++) x[i] = fma(x[i], 0.7, 0.3);
    }
    #pragma unroll
    for (int i = 0; i < CHAINS; i++) sum += x[i];
    data[get_global_id(0) % points].x = sum;
}

// Each item reads and rewrites CHAINS points, and the groups go round the data again and again.
// Nothing reads the result, so it does no harm that two may meet. `volatile` goes past a unit's own
// cache, which the kernels of a squaring find empty.
kernel void traffic(volatile global double2 *data, uint points) {
    uint stretch = CHAINS * TEAM, group = get_group_id(0);
    volatile global double2 *mine = data + group % (points / stretch) * stretch + get_local_id(0);
    double2 x[CHAINS];
    #pragma unroll
    for (int i = 0; i < CHAINS; i++) x[i] = mine[i * TEAM];
    #pragma unroll
    for (int i = 0; i < CHAINS; i++) mine[i * TEAM] = x[i].yx;
}
