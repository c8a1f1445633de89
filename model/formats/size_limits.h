// What a file may ask for. docs/formats.md states these limits.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pierce::internal {

inline constexpr std::int64_t kMostVariables = 50'000'000;
inline constexpr std::int64_t kMostRows = 50'000'000;
inline constexpr std::int64_t kMostBlocks = 10'000'000;
inline constexpr std::int64_t kLargestOrder = 10'000'000;
inline constexpr std::uint32_t kMostLines = 2'000'000'000;
inline constexpr std::size_t kLongestLine = std::size_t{256} << 20;

/// Gzip may give kFreeExpansion bytes, and kLargestExpansion more for each byte that it has read.
inline constexpr std::uint64_t kFreeExpansion = std::uint64_t{64} << 20;
inline constexpr std::uint64_t kLargestExpansion = 200;

/// The least memory that a declared variable, row or block takes while it is read.
inline constexpr double kBytesPerItem = 128;

}  // namespace pierce::internal
