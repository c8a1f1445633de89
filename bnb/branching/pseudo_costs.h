// What branching on each variable has achieved so far. All workers share it.
#pragma once

#include <array>
#include <mutex>
#include <span>
#include <vector>

#include "bnb/node/node.h"

namespace pierce::internal {

class PseudoCosts {
 public:
  explicit PseudoCosts(int variable_count) : gains_(variable_count), inferences_(variable_count) {}

  /// Must be held around every other call.
  std::unique_lock<std::mutex> lock() const { return std::unique_lock(mutex_); }

  void observe_gain(const Branch& branch, double gain);
  /// How many bounds propagation changed after a branching.
  void observe_inferences(const Branch& branch, std::size_t count);

  double expected_gain(const Branch& branch) const {
    return branch.distance * gains_.expected(branch);
  }
  double expected_inferences(const Branch& branch) const { return inferences_.expected(branch); }
  /// In the direction that has fewer.
  double observations(int variable) const;
  /// Of a whole branching, not for each unit.
  double typical_gain() const { return typical_.count > 0 ? typical_.sum / typical_.count : 0; }

  /// As in a Piece. Loading takes each variable's gains if they rest on more observations.
  std::vector<std::array<double, 4>> save() const;
  void load(std::span<const std::array<double, 4>> stored);

 private:
  struct Average {
    double sum = 0;
    double count = 0;
  };
  struct Table {
    explicit Table(int variable_count) : of_variable(variable_count) {}
    void add(int variable, bool up, Average more);
    double expected(const Branch& branch) const;

    std::vector<std::array<Average, 2>> of_variable;
    std::array<Average, 2> of_all{};
  };

  mutable std::mutex mutex_;
  Table gains_, inferences_;
  Average typical_;
};

}  // namespace pierce::internal
