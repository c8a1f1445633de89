// A vector register of doubles, for the few loops that BLAS has no routine for.
#pragma once

namespace pierce::internal {

#if defined(__AVX512F__)
inline constexpr int kLanes = 8;
inline constexpr int kRegisters = 32;
#elif defined(__AVX__)
inline constexpr int kLanes = 4;
inline constexpr int kRegisters = 16;
#else
inline constexpr int kLanes = 2;
inline constexpr int kRegisters = 16;
#endif

using Lanes = double __attribute__((vector_size(kLanes * sizeof(double))));

}  // namespace pierce::internal
