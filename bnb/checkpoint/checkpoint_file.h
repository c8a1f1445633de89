// Checkpoints on disk. A file is replaced whole or not at all.
#pragma once

#include "bnb/checkpoint/piece.h"
#include "cutting/core/monitor.h"

namespace pierce::internal {

/// Throws InputError if the file is no sound checkpoint of this problem.
Piece read_checkpoint(const std::string& path, const Problem& problem);

class Checkpointer {
 public:
  /// Throws InputError now if the options name a checkpoint that cannot be written.
  explicit Checkpointer(const Options& options);

  bool is_on() const { return !path_.empty(); }
  bool is_due() const { return is_on() && watch_.seconds() >= interval_; }
  /// Never throws: the solve is worth more than its checkpoint.
  void write(const Piece& piece);
  /// Why the last write failed; empty if it did not.
  const std::string& failure() const { return failure_; }

 private:
  std::string path_;
  double interval_;
  Stopwatch watch_;
  std::string failure_;
};

}  // namespace pierce::internal
