#include "cutting/methods/low_rank/sign_search.h"

namespace pierce::internal {
namespace {

/// A flipped sign stays for up to this share of the order. A longer time drives the search further.
constexpr double kTenureShare = 0.15;

/// In units of a side's largest step.
constexpr double kHarmlessViolation = 1e-9;
/// A faster change keeps the search nearer to the feasible points.
constexpr double kPenaltyChange = 1.15;

}  // namespace

SignSearch::SignSearch(const LiftedNode& node)
    : node_(node), slots_of_(node.order), links_of_(node.order) {
  for (int s = 0; s < node.sides.size(); ++s) {
    const std::span<const EntryTerm> terms = node.terms_of(node.sides[s]);
    double step = 0;
    for (const EntryTerm& term : terms) step = std::max(step, 2 * std::abs(term.coefficient));
    constants_.push_back(node.sides[s].constant / step);
    const auto slot_of = [&](int row) {
      std::vector<int>& own = slots_of_[row];
      if (own.empty() || slots_[own.back()].side != s) {
        own.push_back(static_cast<int>(slots_.size()));
        slots_.push_back({s});
      }
      return own.back();
    };
    for (const auto& [row, column, a] : terms) {
      const int first = slot_of(row);
      const int second = slot_of(column);
      links_of_[row].push_back({first, second, column, a / step});
      links_of_[column].push_back({second, first, row, a / step});
    }
  }
}

double SignSearch::violation_of(int side, double value) const {
  const double violation = node_.sides[side].is_equation ? std::abs(value) : -value;
  return violation > kHarmlessViolation ? violation : 0;
}

void SignSearch::start_at(const Vector& signs) {
  signs_ = signs;
  fields_ = node_.cost * signs;
  objective_ = node_.offset + signs.dot(fields_);
  fields_ -= node_.cost.diagonal().cwiseProduct(signs);
  values_ = constants_;
  for (Slot& slot : slots_) slot.field = 0;
  for (int row = 0; row < node_.order; ++row) {
    for (const Link& link : links_of_[row]) {
      Slot& slot = slots_[link.own_slot];
      slot.field += link.coefficient * signs[link.other];
      values_[slot.side] += link.coefficient * signs[link.other] * signs[row] / 2;
    }
  }
  violations_.resize(values_.size());
  violated_ = 0;
  for (int side = 0; side < values_.size(); ++side) {
    violations_[side] = violation_of(side, values_[side]);
    violated_ += violations_[side] > 0;
  }
}

double SignSearch::violation_change(int row) const {
  double change = 0;
  for (const int slot : slots_of_[row]) {
    const auto [side, field] = slots_[slot];
    change += violation_of(side, values_[side] - 2 * signs_[row] * field) - violations_[side];
  }
  return change;
}

void SignSearch::flip(int row) {
  const double step = -2 * signs_[row];
  objective_ += 2 * step * fields_[row];
  fields_ += step * node_.cost.col(row);
  fields_[row] -= step * node_.cost(row, row);
  signs_[row] *= -1;
  for (const int slot : slots_of_[row]) {
    const auto [side, field] = slots_[slot];
    violated_ -= violations_[side] > 0;
    violations_[side] = violation_of(side, values_[side] += step * field);
    violated_ += violations_[side] > 0;
  }
  for (const Link& link : links_of_[row]) slots_[link.other_slot].field += step * link.coefficient;
}

Vector SignSearch::run(const Matrix& factor, int flips, double cutoff, std::minstd_rand& random,
                       double& work) {
  const int n = node_.order;
  Vector normal(factor.cols());
  for (double& entry : normal)
    entry = double(random() % 1001) + double(random() % 1001) + double(random() % 1001) - 1500;
  start_at((factor * normal).unaryExpr([](double height) { return height > 0 ? 1.0 : -1.0; }));

  const double typical = 4 * fields_.cwiseAbs().mean() + 1e-100;
  double penalty = typical;
  std::vector<int> free_from(n);
  Vector best;
  for (int step = 0;; ++step) {
    if (violated_ == 0 && objective_ < cutoff) {
      best = signs_;
      cutoff = objective_ - 1e-12 * std::abs(objective_);
    }
    if (step == flips) break;
    int chosen = 0;
    double least = kInfinity;
    for (int row = 0; row < n; ++row) {
      if (free_from[row] > step) continue;
      double change = -4 * signs_[row] * fields_[row];
      if (!slots_.empty()) change += penalty * violation_change(row);
      if (change < least) std::tie(least, chosen) = std::pair(change, row);
    }
    flip(chosen);
    free_from[chosen] = step + 2 + static_cast<int>(random() % (int(n * kTenureShare) + 3));
    penalty = std::clamp(
        violated_ > 0 ? penalty * kPenaltyChange : penalty / kPenaltyChange / kPenaltyChange,
        1e-3 * typical, 1e6 * typical);
  }
  work += (flips + 4.0) * (40.0 * n + 50.0 * static_cast<double>(slots_.size())) + 10.0 * n * n;
  return best;
}

}  // namespace pierce::internal
