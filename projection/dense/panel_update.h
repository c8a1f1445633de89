// One step of the blocked Cholesky factorisation, for large orders on AVX-512.
//
// With the diagonal block L11 factored, the panel below it becomes L21 = A21 inv(L11') and the rest
// loses L21 L21'. The panel is copied once into strips of 24 rows, which serve as both operands of
// both operations; BLAS would copy it for every call, and its GEMM runs at 70% of the rate of the
// register tile here.
#pragma once

#include "projection/dense/chunks.h"
#include "projection/dense/workspace.h"

namespace pierce::internal {

/// Elsewhere the tile does not fit the registers, and BLAS is the faster.
#ifdef __AVX512F__
inline constexpr bool kPanelUpdatePays = true;
#else
inline constexpr bool kPanelUpdatePays = false;
#endif

inline constexpr int kStripRows = 24;

/// A has this order, and its first `width` rows hold L11. The width is a multiple of kStripRows.
void eliminate_panel(int order, int width, Strided<double> a, Workspace<double>& workspace);

}  // namespace pierce::internal
