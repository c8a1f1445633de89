#include "cutting/methods/barrier/double_double/double_double_steps.h"

#include <algorithm>

#include "cutting/methods/barrier/double_double/double_double_part.h"

namespace pierce::internal {
namespace {

/// One double-double multiply-add, in flops of GEMM: in a vectorised loop, and alone.
constexpr double kVectorWork = 40;
constexpr double kScalarWork = 300;
/// Steps are tried from this list, and the one that is taken is a further share shorter.
constexpr std::array kSteps{1.1, 1.0, 0.9, 0.75, 0.6, 0.45, 0.3, 0.2, 0.1, 0.03, 0.01, 1e-3};
constexpr double kStepShare = 0.92;
/// An equation is a penalty this much stiffer than its columns; its multiplier takes up the rest.
constexpr double kEquationStiffness = 1e6;
constexpr std::array kPerturbations{1e-30, 1e-26, 1e-22};

}  // namespace

struct DoubleDoubleSteps::Impl {
  struct Equation {
    Affine function;
    DoubleDouble multiplier, weight{}, change{};
  };

  bool factor(Monitor& monitor);
  void add_equations();
  DoubleDouble value(const Equation& equation) const;
  void find_direction(DoubleDouble target);
  double longest_step(bool slack) const;
  DoubleDouble complementarity_after(Steps steps) const;

  std::vector<int> columns;  // of the unknowns
  Vector costs;
  std::vector<DoubleDoublePart> parts;
  std::vector<Equation> equations;
  DoubleDoubleMatrix y, dy, schur;
  double degree = 0;
  double work = 0;
};

DoubleDoubleSteps::DoubleDoubleSteps(std::span<PsdPart* const> blocks, const LinearPart& linear,
                                     std::span<const int> unknown_of, const Vector& costs,
                                     const Iterate& start)
    : impl_(std::make_unique<Impl>()) {
  Impl& self = *impl_;
  self.costs = costs;
  self.work = estimate_work(blocks, static_cast<int>(costs.size()));
  self.y = DoubleDoubleMatrix(static_cast<int>(costs.size()), 1);
  for (int j = 0; j < unknown_of.size(); ++j) {
    if (unknown_of[j] < 0) continue;
    self.columns.push_back(j);
    self.y.set(unknown_of[j], 0, start.y[j]);
  }
  auto cone = start.cones.begin();
  for (const PsdPart* block : blocks) {
    self.parts.emplace_back(DoubleDoublePart::summands_of(block->lmi(), unknown_of, start.y),
                            block->lmi().metric(), self.y, *cone++);
  }
  for (const Affine& function : linear.functions(false)) {
    std::vector<DoubleDoublePart::Summand> summands{{-1, 1, {{0, 0, function.constant}}}};
    for (const auto& [j, a] : function.terms) summands.push_back({j, 0, {{0, 0, a}}});
    self.parts.emplace_back(std::move(summands), Vector::Ones(1), self.y, *cone++);
  }
  for (const Affine& function : linear.functions(true)) {
    self.equations.push_back({function, start.of_equations[std::ssize(self.equations)]});
  }
  for (const DoubleDoublePart& part : self.parts) self.degree += part.order();
}

DoubleDoubleSteps::~DoubleDoubleSteps() = default;

double DoubleDoubleSteps::estimate_work(std::span<PsdPart* const> blocks, int unknowns) {
  double work = kVectorWork * std::pow(unknowns, 3) / 6;
  for (const PsdPart* block : blocks) {
    const Lmi& lmi = block->lmi();
    const double n = lmi.order();
    const double full = lmi.first_sparse() * n * n;
    const auto sparse = static_cast<double>(lmi.data().sparse.entries.size());
    work += kVectorWork * n * n * (8 * n + 2 * full / n + std::min(sparse, n * lmi.slot_count())) +
            kScalarWork * lmi.slot_count() * (full / 2 + sparse);
  }
  return work;
}

double DoubleDoubleSteps::estimate_bytes(std::span<PsdPart* const> blocks, int unknowns) {
  double numbers = 3 * std::pow(unknowns, 2);
  for (const PsdPart* block : blocks) {
    numbers += (12 + block->lmi().first_sparse()) * std::pow(block->lmi().order(), 2);
  }
  return sizeof(DoubleDouble) * numbers;
}

DoubleDouble DoubleDoubleSteps::Impl::value(const Equation& equation) const {
  DoubleDouble sum = equation.function.constant;
  for (const auto& [j, a] : equation.function.terms) sum += y(j) * a;
  return sum;
}

void DoubleDoubleSteps::Impl::add_equations() {
  double stiffest = 1e-300;
  for (int j = 0; j < y.rows(); ++j) stiffest = std::max(stiffest, schur(j, j).high);
  for (Equation& equation : equations) {
    double squares = 0;
    for (const Term& term : equation.function.terms) squares += term.coefficient * term.coefficient;
    equation.weight = kEquationStiffness * stiffest / squares;
    for (const auto& [i, a] : equation.function.terms) {
      for (const auto& [j, b] : equation.function.terms) schur.add(i, j, equation.weight * a * b);
    }
  }
}

bool DoubleDoubleSteps::Impl::factor(Monitor& monitor) {
  schur = DoubleDoubleMatrix(y.rows());
  for (DoubleDoublePart& part : parts) {
    if (!part.add_schur(schur) || monitor.halted()) return false;
  }
  add_equations();
  return std::any_of(kPerturbations.begin(), kPerturbations.end(), [&](double share) {
    DoubleDoubleMatrix perturbed = schur;
    for (int j = 0; j < y.rows(); ++j) perturbed.add(j, j, schur(j, j) * share);
    if (!perturbed.factor()) return false;
    schur = std::move(perturbed);
    return true;
  });
}

void DoubleDoubleSteps::Impl::find_direction(DoubleDouble target) {
  DoubleDoubleMatrix right_side(y.rows(), 1);
  for (int j = 0; j < y.rows(); ++j) right_side.set(j, 0, -costs[j]);
  for (const DoubleDoublePart& part : parts) part.add_right_side(target, right_side);
  for (Equation& equation : equations) {
    equation.change = -equation.weight * value(equation);
    for (const auto& [j, a] : equation.function.terms) {
      right_side.add(j, 0, (equation.multiplier + equation.change) * a);
    }
  }
  dy = schur.solve(right_side);
  for (Equation& equation : equations) {
    for (const auto& [j, a] : equation.function.terms)
      equation.change += -equation.weight * a * dy(j);
  }
  for (DoubleDoublePart& part : parts) part.set_direction(dy, target);
}

// Only a Cholesky factorisation in this arithmetic can tell where the boundary is.
double DoubleDoubleSteps::Impl::longest_step(bool slack) const {
  const double* step = kSteps.begin();
  for (auto part = parts.rbegin(); part != parts.rend(); ++part) {  // the cheap ones first
    const auto fails = [&](double length) { return !part->allows(slack, length); };
    if (step != kSteps.end() && fails(*step))
      step = std::partition_point(step + 1, kSteps.end(), fails);
  }
  return step == kSteps.end() ? 0 : *step;
}

DoubleDouble DoubleDoubleSteps::Impl::complementarity_after(Steps steps) const {
  DoubleDouble sum;
  for (const DoubleDoublePart& part : parts) sum += part.complementarity_after(steps);
  return sum;
}

bool DoubleDoubleSteps::advance(Monitor& monitor, Iterate& iterate) {
  Impl& self = *impl_;
  if (self.parts.empty() || !self.factor(monitor)) return false;
  monitor.work += self.work;
  const double now = self.complementarity_after({0, 0}).high;
  self.find_direction(0);
  const Steps predicted{std::min(1.0, self.longest_step(true)),
                        std::min(1.0, self.longest_step(false))};
  const double left = self.complementarity_after(predicted).high / now;
  if (monitor.halted()) return false;
  self.find_direction(std::clamp(left * left, 0.02, 1.0) * now / self.degree);
  const Steps steps{std::min(1.0, kStepShare * self.longest_step(true)),
                    std::min(1.0, kStepShare * self.longest_step(false))};
  if (steps.slack == 0 && steps.dual == 0) return false;

  iterate.complementarity = self.complementarity_after(steps).high;
  for (std::size_t p = 0; p < self.parts.size(); ++p) {
    if (!self.parts[p].commit(steps, iterate.cones[p])) return false;
  }
  self.y.add_multiple(steps.slack, self.dy);
  for (int j = 0; j < self.y.rows(); ++j) iterate.y[self.columns[j]] = self.y(j).high;
  for (int i = 0; i < self.equations.size(); ++i) {
    Impl::Equation& equation = self.equations[i];
    equation.multiplier += equation.change * steps.dual;
    iterate.of_equations[i] = equation.multiplier.high;
  }
  return true;
}

}  // namespace pierce::internal
