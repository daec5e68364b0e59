// What lets the core headers build under both NVRTC, which has no system headers, and a host compiler.
#pragma once

#ifdef __CUDACC__
#define SG_INLINE __device__ __forceinline__
#else
// Static, so that the linker never swaps in a copy built for another instruction set.
#define SG_INLINE static inline __attribute__((always_inline))
#endif

namespace sg {

using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned int;
using u64 = unsigned long long;
using i64 = long long;

constexpr i64 kInfinity = 0x7fffffffffffffffLL;

template <class T>
SG_INLINE T smaller(T a, T b) {
    return a < b ? a : b;
}

template <class T>
SG_INLINE T larger(T a, T b) {
    return a < b ? b : a;
}

#ifdef __CUDACC__
SG_INLINE int count_bits(u64 word) { return __popcll(word); }
SG_INLINE int lowest_bit(u64 word) { return __ffsll(word) - 1; }
SG_INLINE int bit_length(u64 word) { return 64 - __clzll(word); }
#else
SG_INLINE int count_bits(u64 word) { return __builtin_popcountll(word); }
SG_INLINE int lowest_bit(u64 word) { return __builtin_ctzll(word); }
SG_INLINE int bit_length(u64 word) { return word ? 64 - __builtin_clzll(word) : 0; }
#endif

}  // namespace sg
