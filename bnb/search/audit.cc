#include "bnb/search/audit.h"

#include "cutting/prepare/formulation.h"

namespace pierce::internal {
namespace {

/// The solution itself is only feasible within a tolerance.
constexpr double kAuditTolerance = 1e-5;

bool excludes(const Affine& cut, std::span<const double> y) {
  double size = std::abs(cut.constant);
  for (const auto& [j, a] : cut.terms) size += std::abs(a) * (1 + std::abs(y[j]));
  return value_at(cut, y) < -kAuditTolerance * size;
}

}  // namespace

Audit::Audit(const Problem& problem, std::span<const double> solution, const Incumbent& incumbent)
    : solution_(solution), incumbent_(incumbent) {
  if (!is_on()) return;
  value_ = problem.objective(solution_);
  value_ += kAuditTolerance * (1 + std::abs(value_));
}

void Audit::flag(std::string_view step) {
  if (lost_by_.empty()) lost_by_ = step;
}

void Audit::check_domain(std::string_view step, const Domain& domain, bool holds) {
  if (!is_here_ || (holds && domain.contains(solution_))) return;
  is_here_ = false;
  if (value_ < incumbent_.cutoff()) flag(step);
}

void Audit::check_bound(std::string_view step, double bound) {
  if (is_here_ && bound > value_ && value_ < incumbent_.cutoff()) flag(step);
}

void Audit::check_branch(const Branch& branch, double bound) {
  if (is_here_ && (branch.up ? 1 : -1) * (solution_[branch.variable] - branch.limit) > -0.5)
    check_bound(name_of(Part::kStrongBranching), bound);
}

void Audit::check_cut(std::string_view step, const Affine& cut) {
  if (is_on() && excludes(cut, solution_)) flag(step);
}

void Audit::check_cut(std::string_view step, std::span<const Term> cut,
                      const Formulation& formulation) {
  if (!is_on()) return;
  const Vector y = formulation.to_engine(solution_);
  if (excludes({{cut.begin(), cut.end()}}, std::span(y.data(), y.size()))) flag(step);
}

}  // namespace pierce::internal
