#include "bnb/propagation/domain.h"

#include <algorithm>
#include <utility>

namespace pierce::internal {
namespace {

/// A row cannot hold if it misses by this share of its terms.
constexpr double kClearMiss = 1e-7;
/// The rounding error of an activity, relative to its terms.
constexpr double kActivityError = 1e-14;
/// A continuous variable's bound changes only if that takes this share off its range.
constexpr double kLeastProgress = 0.2;
constexpr double kSliver = 1e-4;
constexpr double kLargestBound = 1e9;
constexpr double kWorkPerTerm = 120;

}  // namespace

Domain::Domain(std::span<const Variable> variables, double* counter)
    : work(counter != nullptr ? *counter : own_work_) {
  for (const Variable& variable : variables) {
    lower_.push_back(variable.lower);
    upper_.push_back(variable.upper);
    integer_.push_back(static_cast<char>(variable.integer));
  }
}

bool Domain::are_fixed(std::span<const int> variables) const {
  return std::all_of(variables.begin(), variables.end(), [&](int j) { return is_fixed(j); });
}

bool Domain::contains(std::span<const double> y) const {
  for (int j = 0; j < y.size(); ++j) {
    const double tolerance = kIntegrality * std::max(1.0, is_integer(j) ? 0 : std::abs(y[j]));
    if (y[j] < lower_[j] - tolerance || y[j] > upper_[j] + tolerance) return false;
  }
  return true;
}

bool Domain::tighten(int j, double lower, double upper) {
  lower = std::max(lower, lower_[j]);
  upper = std::min(upper, upper_[j]);
  if (is_integer(j)) {
    lower = whole_above(lower);
    upper = whole_below(upper);
  }
  if (lower > upper) return false;
  if (lower != lower_[j]) trail_.push_back({j, false, std::exchange(lower_[j], lower)});
  if (upper != upper_[j]) trail_.push_back({j, true, std::exchange(upper_[j], upper)});
  return true;
}

void Domain::undo(std::size_t trail_size) {
  for (; trail_.size() > trail_size; trail_.pop_back()) {
    const Change& change = trail_.back();
    (change.is_upper ? upper_ : lower_)[change.variable] = change.old_value;
  }
}

bool Domain::improve(int j, double bound, bool is_upper) {
  const double gain = is_upper ? upper_[j] - bound : bound - lower_[j];
  if (!(gain > 0) || std::abs(bound) > kLargestBound) return true;
  if (!is_integer(j)) {
    const double range = upper_[j] - lower_[j];
    const double left = is_upper ? bound - lower_[j] : upper_[j] - bound;
    if (left < -kClearMiss * (1 + std::abs(bound))) return false;
    if (left <= 0) bound = is_upper ? lower_[j] : upper_[j];
    // A sliver of a range is harder to solve on than the whole.
    const bool is_small = std::isfinite(gain) &&
                          gain < kLeastProgress * (std::isinf(range) ? 1 + std::abs(bound) : range);
    if (is_small || (left > 0 && left < kSliver * (1 + std::abs(bound)))) return true;
  }
  return tighten(j, is_upper ? -kInfinity : bound, is_upper ? bound : kInfinity);
}

Domain::Slack Domain::slack_of(std::span<const Term> terms, double sign, double side,
                               double side_size) const {
  Slack slack{side, std::max(std::abs(side), side_size), 0, 0, false};
  double largest = 0;
  for (const auto& [j, coefficient] : terms) {
    const double a = sign * coefficient;
    const double least = a * (a > 0 ? lower_[j] : upper_[j]);
    largest = std::max(largest, std::abs(a));
    slack.widest = std::max(slack.widest, std::abs(a) * (upper_[j] - lower_[j]));
    if (std::isinf(least)) {
      ++slack.unbounded;
    } else {
      slack.value -= least;
      slack.size += std::abs(least);
    }
  }
  slack.is_violated = slack.unbounded == 0 &&
                      slack.value < -kClearMiss * std::max(slack.size, std::min(1.0, largest));
  return slack;
}

bool Domain::admits(std::span<const Term> terms, double sign, double side) const {
  return !slack_of(terms, sign, side, 0).is_violated;
}

bool Domain::confine(std::span<const Term> terms, double sign, double side, double side_size) {
  if (std::isinf(side)) return true;
  work += kWorkPerTerm * static_cast<double>(terms.size() + 3);
  Slack slack = slack_of(terms, sign, side, side_size);
  if (slack.is_violated) return false;
  if (slack.unbounded > 1 || slack.widest <= slack.value) return true;
  // A slack of exactly zero fixes variables; any other is widened by its rounding error.
  if (slack.unbounded == 0) slack.value = std::max(slack.value, 0.0);
  const double error = kActivityError * slack.size;

  for (const auto& [j, coefficient] : terms) {
    const double a = sign * coefficient;
    const double best = a > 0 ? lower_[j] : upper_[j];
    if (is_fixed(j) || (slack.unbounded == 1 && !std::isinf(best))) continue;
    const double room = slack.value + (slack.value != 0 || is_integer(j) ? error : 0);
    if (!improve(j, (std::isinf(best) ? 0 : best) + room / a, a > 0)) return false;
  }
  return true;
}

}  // namespace pierce::internal
