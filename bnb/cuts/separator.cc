#include "bnb/cuts/separator.h"

#include <utility>

#include "bnb/cuts/lattice_cuts.h"
#include "bnb/cuts/mir.h"
#include "bnb/cuts/spectral_basis.h"

namespace pierce::internal {
namespace {

/// The most lattice cuts of a round, for each row of the lattice.
constexpr int kLpCutsPerRow = 3;
constexpr int kBarrierCutsPerRow = 10;
constexpr int kMostRoundedCuts = 10;

}  // namespace

Separator::Separator(WorkerState& context) : context_(context) {
  if (context.parts.has(Part::kLatticeCuts)) lattices_ = context.structure.lattices;
  for (const Products& products : context.structure.products) {
    if (context.parts.has(Part::kProductCuts)) products_.emplace_back(products, context.problem());
  }
  if (context.parts.has(Part::kPerspectiveCuts)) perspective_.emplace(context.structure);
  std::vector<StoredCut> implied;
  for (const Affine& row : context.structure.implied_rows)
    implied.push_back({.row = row, .is_implied = true});
  context.relaxation.add_stored_cuts(implied);
  if (context.audit.is_on()) {
    context.relaxation.watch_cuts([&audit = context.audit](const Affine& cut) {
      audit.check_cut("a cut from a block", cut);
    });
  }
}

int Separator::add(Part part, std::span<const Affine> cuts, bool are_implied) {
  int count = 0;
  for (const Affine& cut : cuts) {
    context_.audit.check_cut(name_of(part), cut);
    count += context_.relaxation.add_cut(cut, are_implied);
    context_.monitor.work += 3e4;
  }
  context_.tally[part] += count;
  return count;
}

int Separator::cut_combinatorially(std::span<const double> y, int most_per_row) {
  double& work = context_.monitor.work;
  int count = 0;
  for (const ProductCuts& products : products_)
    count += add(Part::kProductCuts, products.find(y, work));
  for (const Lattice& lattice : lattices_) {
    count += add(Part::kLatticeCuts,
                 find_lattice_cuts(lattice, y, most_per_row * lattice.order(), ++rounds_, work));
  }
  return count;
}

int Separator::cut_by_perspective(std::span<const double> y) {
  return perspective_ ? add(Part::kPerspectiveCuts, perspective_->find(y, context_.monitor.work))
                      : 0;
}

int Separator::cut_by_second_order(std::span<const double> y) {
  const Parts& parts = context_.parts;
  int count = 0;
  for (const Products& products : std::span(context_.structure.products).subspan(cones_.size())) {
    SecondOrderCuts& cone = cones_.emplace_back(products);
    if (!parts.has(Part::kSpectralCuts)) continue;
    std::vector<Affine> cuts;
    for (std::vector<double>& vector : find_spectral_basis(products, context_.problem())) {
      cuts.push_back(cone.tangent(vector, 0));
      cone.add(std::move(vector));
    }
    count += add(Part::kSpectralCuts, cuts, true);
  }
  if (cones_.empty() || !parts.has(Part::kSecondOrderCuts)) return count;
  if (std::exchange(has_new_dual_, false) && parts.has(Part::kDualCuts)) {
    for (const DualFactor& factor : context_.relaxation.dual_factors()) {
      for (std::size_t p = 0; p < cones_.size(); ++p) {
        if (factor.rows.size() == context_.structure.products[p].table().order())
          cones_[p].add_dual(factor);
      }
    }
  }
  for (SecondOrderCuts& cone : cones_) {
    context_.monitor.work += cone.work();
    count += add(Part::kSecondOrderCuts, cone.project({}, y).cuts, true);
  }
  return count;
}

int Separator::cut_by_rounding(std::span<const double> y) {
  std::vector<Affine> sources = context_.relaxation.tight_cuts();
  for (const Row& row : context_.problem().rows()) {
    const double value = value_at(row.terms, y);
    for (const auto& [sign, side] : {std::pair(1, row.lower), std::pair(-1, row.upper)}) {
      if (row.indicator < 0 && row.terms.size() > 2 &&
          std::abs(value - side) < kIntegrality * (1 + std::abs(value)))
        add_scaled(sources.emplace_back(), sign, row.terms, -side);
    }
  }
  std::vector<Affine> cuts;
  for (auto source = sources.rbegin(); source != sources.rend() && cuts.size() < kMostRoundedCuts;
       ++source) {
    std::optional<Affine> cut =
        round_inequality(*source, context_.problem().variables(), y, context_.monitor.work);
    if (cut) cuts.push_back(std::move(*cut));
  }
  return add(Part::kMirCuts, cuts);
}

int Separator::cut_lp_point(std::span<const double> y, bool at_root) {
  NodeRelaxation& relaxation = context_.relaxation;
  int count = relaxation.cut_others() + cut_by_perspective(y);
  const int combinatorial = cut_combinatorially(y, kLpCutsPerRow);
  if (combinatorial > 0) return count + combinatorial;
  // Where `auto` can turn to an interior-point solve, these dense rows gain nothing.
  if (context_.options.method != Method::kAuto) count += cut_by_second_order(y);

  const int sparse = context_.parts.has(Part::kSparseCuts) ? relaxation.cut_blocks_sparsely() : 0;
  context_.tally[Part::kSparseCuts] += sparse;
  count +=
      sparse > 0 ? sparse : relaxation.cut_blocks(context_.options.method != Method::kSeparation);
  if (context_.parts.has(Part::kMirCuts) && lattices_.empty() &&
      context_.fractionality(y) > kIntegrality &&
      (at_root || rounding_budget_.allows(context_.work()))) {
    const double before = context_.work();
    const int rounded = cut_by_rounding(y);
    rounding_budget_.book(context_.work() - before, rounded > 0);
    count += rounded;
  }
  return count;
}

int Separator::cut_barrier_point(std::span<const double> y) {
  has_new_dual_ = true;
  const int count = context_.relaxation.cut_others() + cut_by_perspective(y);
  return count + cut_combinatorially(y, kBarrierCutsPerRow);
}

}  // namespace pierce::internal
