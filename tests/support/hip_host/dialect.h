// What HIP's language has beyond the CUDA stand-in's, as far as OpenMM's preamble and we use it.
// Waves here are always 32 wide. Our kernels do not depend on that, but stock ones do.
#undef __CUDA_ARCH__

#define __fsqrt_rn sqrtf
#define __frsqrt_rn rsqrtf
#define __logf logf
#define __shfl(...) __shfl_sync(~0u, __VA_ARGS__)
#define __ballot(predicate) __ballot_sync(~0u, predicate)
#define __builtin_amdgcn_ds_bpermute(bytes, word) __shfl(word, (bytes) / 4)
#define __builtin_amdgcn_wave_barrier() __syncwarp()
#define __builtin_amdgcn_fence(...)

// HIP's vector types bring these operators, which on CUDA come from OpenMM.
template <class V> using Component = decltype(V::x);
#define VECTOR_OPERATOR(op)                                                                        \
    template <class V, class T = Component<V>> void operator op## = (V & a, V b) {                 \
        for (unsigned n = 0; n < sizeof(V) / sizeof(T); n++)                                       \
            ((T*)&a)[n] op## = ((T*)&b)[n];                                                        \
    }                                                                                              \
    template <class V, class = Component<V>> V operator op(V a, V b) {                             \
        return a op## = b, a;                                                                      \
    }
VECTOR_OPERATOR(+)
VECTOR_OPERATOR(-)
VECTOR_OPERATOR(*)
VECTOR_OPERATOR(/)

template <class V, class = Component<V>> V operator-(V a) {
    return V{} - a;
}
