// Whatever the bytes, a reader gives well-formed data or an InputError that names the line.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <optional>
#include <string_view>

#include "model/formats/problem_file.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {

inline void insist(bool holds, const char* complaint) {
  if (holds) return;
  std::fprintf(stderr, "%s\n", complaint);
  std::abort();
}

template <class Read>
int fuzz(const std::uint8_t* bytes, std::size_t size, const Read& read) {
  constexpr double kMemory = 4e6;  // keeps each run short
  try {
    LineReader reader(open_memory({reinterpret_cast<const char*>(bytes), size}), "fuzz", kMemory);
    read(reader);
  } catch (const InputError& error) {
    insist(std::string_view(error.what()).starts_with("fuzz:"), error.what());
  }
  return 0;
}

inline int fuzz_problem(const std::uint8_t* bytes, std::size_t size, std::optional<Format> format) {
  return fuzz(bytes, size, [&](LineReader& reader) {
    for (const Problem& problem : read_file(reader, format).problems) {
      for (const Block& block : problem.blocks()) {
        for_each_entry(block.data(), [&](int /*variable*/, const Entry& entry) {
          insist(entry.column >= 0 && entry.column <= entry.row && entry.row < block.order() &&
                     std::isfinite(entry.value) && entry.value != 0,
                 "a block holds a bad entry");
        });
      }
    }
  });
}

}  // namespace pierce::internal
