#pragma once

namespace pierce::internal {

/// At every solution in which the binary variable is not at its on-value, another variable is
/// `off_value`.
struct Switch {
  int binary = -1;  ///< -1 if there is none
  bool is_on_at_one = true;
  double off_value = 0;
};

}  // namespace pierce::internal
