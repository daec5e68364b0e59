// Reductions over a warp or a block. Blocks are whole warps, and every thread must make each call.
#pragma once

#include "../core/portable.h"

namespace sg {

constexpr int kWarp = 32;
constexpr u32 kWholeWarp = 0xffffffffu;

struct Sum {
    template <class T>
    __device__ T operator()(T a, T b) const {
        return a + b;
    }
};

struct Least {
    template <class T>
    __device__ T operator()(T a, T b) const {
        return smaller(a, b);
    }
};

SG_INLINE int lane_index() { return threadIdx.x % kWarp; }
SG_INLINE i64 global_thread() { return i64(blockIdx.x) * blockDim.x + threadIdx.x; }

template <class T, class Combine>
SG_INLINE T warp_reduce(T value, Combine combine) {
    for (int offset = kWarp / 2; offset; offset /= 2)
        value = combine(value, __shfl_xor_sync(kWholeWarp, value, offset));
    return value;
}

// `partials` is shared memory, one slot per warp.
template <class Combine>
SG_INLINE i64 block_reduce(i64 value, Combine combine, i64* partials) {
    value = warp_reduce(value, combine);
    if (threadIdx.x % kWarp == 0) partials[threadIdx.x / kWarp] = value;
    __syncthreads();  // partials written
    value = partials[0];
    for (u32 warp = 1; warp < blockDim.x / kWarp; warp++) value = combine(value, partials[warp]);
    __syncthreads();  // partials free for the next call
    return value;
}

// The launch's dynamic shared memory.
SG_INLINE u8* dynamic_shared() {
    extern __shared__ i64 memory[];
    return reinterpret_cast<u8*>(memory);
}

}  // namespace sg
