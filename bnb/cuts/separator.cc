#include "bnb/cuts/separator.h"

#include <utility>

#include "bnb/cuts/lattice_cuts.h"
#include "bnb/cuts/spectral_basis.h"

namespace pierce::internal {
namespace {

/// The most lattice cuts of a round, for each row of the lattice.
constexpr int kLpCutsPerRow = 3;
constexpr int kBarrierCutsPerRow = 10;
/// The most rounded cuts of each kind in a round. The root of a large problem takes more.
constexpr int kMostRoundedCuts = 10;
constexpr int kColumnsPerRootCut = 20;

}  // namespace

Separator::Separator(const Structure& structure, Engine& engine, Audit& audit)
    : structure_(structure), engine_(engine), audit_(audit) {
  if (parts_.has(Part::kLatticeCuts)) lattices_ = structure.lattices;
  for (const Products& products : structure.products) {
    if (parts_.has(Part::kProductCuts)) products_.emplace_back(products, structure.problem);
  }
  if (parts_.has(Part::kPerspectiveCuts)) perspective_.emplace(structure);
  if (!audit.is_on()) return;
  engine.projective.cutter.watcher = [&](const Cut& cut) {
    audit.check_cut("a cut from a block", cut.terms, engine.formulation);
  };
}

int Separator::add(Part part, std::span<const Affine> cuts, bool are_implied) {
  int count = 0;
  for (const Affine& cut : cuts) {
    audit_.check_cut(name_of(part), cut);
    count += engine_.add_cut(to_cut(engine_.formulation, cut, are_implied));
    monitor_.work += 3e4;
  }
  engine_.state.tally[part] += count;
  return count;
}

int Separator::add(Part part, std::vector<Cut> cuts) {
  int count = 0;
  for (Cut& cut : cuts) {
    audit_.check_cut(name_of(part), cut.terms, engine_.formulation);
    count += engine_.add_cut(std::move(cut));
    monitor_.work += 2e4;
  }
  engine_.state.tally[part] += count;
  return count;
}

int Separator::cut_combinatorially(std::span<const double> y, int most_per_row) {
  double& work = monitor_.work;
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
  return perspective_ ? add(Part::kPerspectiveCuts, perspective_->find(y, monitor_.work)) : 0;
}

int Separator::cut_by_second_order(std::span<const double> y) {
  int count = 0;
  for (const Products& products : std::span(structure_.products).subspan(cones_.size())) {
    SecondOrderCuts& cone = cones_.emplace_back(products);
    if (!parts_.has(Part::kSpectralCuts)) continue;
    std::vector<Affine> cuts;
    for (std::vector<double>& vector : find_spectral_basis(products, structure_.problem)) {
      cuts.push_back(cone.tangent(vector, 0));
      cone.add(std::move(vector));
    }
    count += add(Part::kSpectralCuts, cuts, true);
  }
  if (cones_.empty() || !parts_.has(Part::kSecondOrderCuts)) return count;
  const WarmStart* solution = engine_.barrier.last_solution();
  if (std::exchange(has_new_dual_, false) && solution != nullptr && parts_.has(Part::kDualCuts)) {
    const Dual dual = engine_.formulation.to_user(solution->multipliers);
    for (const DualFactor& factor : dual.factors) {
      for (std::size_t p = 0; p < cones_.size(); ++p) {
        if (factor.rows.size() == structure_.products[p].table().order())
          cones_[p].add_dual(factor);
      }
    }
  }
  for (SecondOrderCuts& cone : cones_) {
    monitor_.work += cone.work();
    count += add(Part::kSecondOrderCuts, cone.project({}, y).cuts, true);
  }
  return count;
}

int Separator::cut_cones() {
  if (!parts_.has(Part::kConeCuts)) return 0;
  if (!cone_cuts_) cone_cuts_.emplace(structure_, engine_.state);
  const Vector& point = engine_.projective.point();
  const int count = add(Part::kConeCuts, cone_cuts_->find_polymatroid_cuts(point, monitor_.work));
  return count + add(Part::kConeCuts, cone_cuts_->find_chords(point, monitor_.work));
}

int Separator::cut_by_rounding(bool at_root) {
  if (!rounding_) rounding_.emplace(structure_, engine_);
  rounding_->look_at_lp();
  const int most =
      kMostRoundedCuts + (at_root ? engine_.columns().count() / kColumnsPerRootCut : 0);
  int count = 0;
  if (parts_.has(Part::kMirCuts)) count += add(Part::kMirCuts, rounding_->from_rows(most));
  if (parts_.has(Part::kGomoryCuts) && at_root)
    count += add(Part::kGomoryCuts, rounding_->from_tableau(most));
  return count;
}

int Separator::cut(std::span<const double> y, bool after_lp, bool at_root) {
  const Method method = engine_.state.options.method;
  has_new_dual_ |= !after_lp;
  int count = engine_.cut_others() + cut_by_perspective(y);
  const int combinatorial = cut_combinatorially(y, after_lp ? kLpCutsPerRow : kBarrierCutsPerRow);
  if (combinatorial > 0 || !after_lp) return count + combinatorial;

  // Where `auto` can turn to an interior-point solve, these dense rows gain nothing.
  if (method != Method::kAuto) count += cut_by_second_order(y);

  // Cuts for whole numbers in a cone are stronger than those of its blocks, which can wait.
  const int whole = cut_cones();
  count += whole > 0 ? whole : engine_.projective.cut_blocks(method != Method::kSeparation);
  if (lattices_.empty() && fractionality(structure_.integers, y) > kIntegrality &&
      (at_root || rounding_budget_.allows(monitor_.work))) {
    const double before = monitor_.work;
    const int rounded = cut_by_rounding(at_root);
    rounding_budget_.book(monitor_.work - before, rounded > 0);
    count += rounded;
  }
  return count;
}

}  // namespace pierce::internal
