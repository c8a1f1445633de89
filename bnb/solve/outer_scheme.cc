#include "bnb/solve/outer_scheme.h"

#include <algorithm>
#include <set>

#include "bnb/cuts/second_order_cuts.h"
#include "bnb/cuts/spectral_basis.h"
#include "bnb/solve/mixed_integer.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

/// Smaller coefficients of a cut, relative to the terms that they are made of, are rounding errors.
constexpr double kCutNoise = 1e-12;

/// trace(W W' X(y)) for the columns W of `values`, which lie on `rows`.
Affine cut_of_factor(const BlockData& block, std::span<const int> rows,
                     std::span<const double> values) {
  std::vector<int> place(block.order, -1);
  for (int i = 0; i < rows.size(); ++i) place[rows[i]] = i;
  Affine cut;
  for (const StoredMatrix& matrix : stored_matrices(block)) {
    double sum = 0;
    double size = 0;
    for_each_entry(block, matrix, [&](const Entry& e) {
      for (std::size_t first = 0;
           first < values.size() && place[e.row] >= 0 && place[e.column] >= 0;
           first += rows.size()) {
        const double term = (e.row == e.column ? 1 : 2) * e.value * values[first + place[e.row]] *
                            values[first + place[e.column]];
        sum += term;
        size += std::abs(term);
      }
    });
    if (matrix.variable == kConstant) {
      cut.constant = sum + kCutNoise * size;
    } else if (std::abs(sum) > kCutNoise * size) {
      cut.terms.push_back({matrix.variable, sum});
    }
  }
  return cut;
}

class OuterScheme {
 public:
  OuterScheme(const SharedState& shared, Monitor& monitor, Tally& tally, Audit& audit)
      : shared_(shared), monitor_(monitor), tally_(tally), audit_(audit) {
    master_.set_offset(problem_.offset());
    for (const Variable& variable : problem_.variables()) master_.add_variable(variable);
    for (const Row& row : problem_.rows()) master_.add_row(row);
    for (const Cone& cone : problem_.cones()) master_.add_cone(cone);
    for (const auto& constraint : problem_.constraints()) master_.add_constraint(constraint);
    for (const Affine& row : shared.structure.implied_rows) add_cut(row);
    for (const Pencil& pencil : shared.structure.pencils) {
      for (const Affine& entry : diagonal_of(pencil)) add_cut(entry);
    }
    for (const Products& products : shared.structure.products) add_spectral_constraints(products);
  }

  double run(const std::function<bool(double, std::int64_t)>& on_round) {
    // The cuts of the continuous relaxation's dual matrix keep the master bounded.
    double bound = solve_subproblem({});
    std::set<std::vector<double>> seen;
    for (std::int64_t nodes = 0;
         bound < shared_.incumbent.cutoff() && std::isfinite(bound) && !monitor_.halted();) {
      const Result master = solve_master(shared_.options.node_limit - nodes);
      nodes += master.nodes;
      bound = std::max(bound, bound_of(master));
      if (!on_round(bound, master.nodes) || master.status != Status::kOptimal ||
          bound >= shared_.incumbent.cutoff())
        break;
      std::vector<double> values;
      values.reserve(shared_.structure.integers.size());
      for (const int j : shared_.structure.integers) values.push_back(master.y[j]);
      if (!seen.insert(values).second) break;
      solve_subproblem(master.y);
    }
    return bound;
  }

 private:
  void add_cut(const Affine& cut) {
    audit_.check_cut("a cut of the outer approximation", cut);
    const double largest = largest_coefficient(cut.terms);
    if (largest == 0) return;
    Affine scaled;
    add_scaled(scaled, 1 / largest, cut.terms, cut.constant);
    master_.add_row({scaled.terms, -scaled.constant});
  }

  void add_spectral_constraints(const Products& products) {
    const auto cone = std::make_shared<SecondOrderCuts>(products);
    if (shared_.parts.has(Part::kSpectralCuts)) {
      for (std::vector<double>& vector : find_spectral_basis(products, problem_)) {
        add_cut(cone->tangent(vector, 0));
        cone->add(std::move(vector));
        ++tally_[Part::kSpectralCuts];
      }
    }
    if (!shared_.parts.has(Part::kSecondOrderCuts)) return;
    master_.add_constraint(cone);
    cones_.emplace_back(products.table().order(), cone);
  }

  Result solve_master(std::int64_t node_limit) {
    Options options = for_inner_solve(shared_.options);
    options.gap /= 2;
    options.node_limit = node_limit;
    if (shared_.incumbent.exists()) carried_.starts = {shared_.incumbent.solution()->reduced};
    return solve_mixed_integer(master_, options, shared_.parts, monitor_, carried_);
  }

  /// With the integer variables fixed at y, unless that is empty. Returns the bound.
  double solve_subproblem(std::span<const double> y) {
    Domain domain(problem_.variables());
    for (const int j : y.empty() ? std::span<const int>() : shared_.structure.integers)
      domain.tighten(j, y[j], y[j]);
    const RelaxationResult result = subproblem_.solve(domain, monitor_);
    if (!y.empty()) shared_.incumbent.offer({y.begin(), y.end()});
    for (const DualFactor& factor :
         result.dual ? std::span(result.dual->factors) : std::span<const DualFactor>()) {
      const BlockData& block = problem_.blocks()[factor.block].data();
      add_cut(cut_of_factor(block, factor.rows, factor.values));
      if (!shared_.parts.has(Part::kDualCuts)) continue;
      const int order = static_cast<int>(factor.rows.size());
      for (const std::vector<double>& vector :
           heavy_eigenvectors(factor.values, order, kMostDualCuts)) {
        add_cut(cut_of_factor(block, factor.rows, vector));
        ++tally_[Part::kDualCuts];
      }
      for (const auto& [own_order, cone] : cones_) {
        if (own_order == block.order) cone->add_dual(factor);
      }
    }
    return bound_of(result);
  }

  static constexpr int kMostDualCuts = 10;

  const SharedState& shared_;
  Monitor& monitor_;
  Tally& tally_;
  Audit& audit_;
  const Problem& problem_ = shared_.structure.problem;
  Problem master_;
  FullSolver subproblem_{shared_.structure, shared_.options, shared_.incumbent};
  Carried carried_;
  /// Each with the order of its block.
  std::vector<std::pair<int, std::shared_ptr<SecondOrderCuts>>> cones_;
};

}  // namespace

double approximate_from_outside(const SharedState& shared, Monitor& monitor, Tally& tally,
                                Audit& audit,
                                const std::function<bool(double, std::int64_t)>& on_round) {
  return OuterScheme(shared, monitor, tally, audit).run(on_round);
}

}  // namespace pierce::internal
