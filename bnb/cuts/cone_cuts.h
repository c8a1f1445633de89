// Cuts for quadratic cones  a b >= |x|^2  that rely on integrality.
//
// Members x_i = c_i z_i with binary z have squares that are linear, so their norm is the submodular
// function f(z) = sqrt(sum c_i^2 z_i). With the z in any order, f(z) is at least the sum of
// z_i (f(first i) - f(first i - 1)), and the order of falling values gives the convex hull: the
// polymatroid cuts of Atamtürk and Narayanan.
//
// Where a and x depend on one integer variable alone, b is at least a convex function of it. The
// chord between two whole numbers in a row then holds at all others.
#pragma once

#include "bnb/structure/structure.h"
#include "cutting/methods/engine_state.h"

namespace pierce::internal {

class ConeCuts {
 public:
  /// The state must outlive this.
  ConeCuts(const Structure& structure, EngineState& state);

  // Each returns cuts that y may violate, on the engine's columns.
  std::vector<Cut> find_polymatroid_cuts(const Vector& y, double& work) const;
  std::vector<Cut> find_chords(const Vector& y, double& work) const;

 private:
  /// The member is +-size * z, or +-size * (1 - z).
  struct BinaryMember {
    int column;
    bool is_complement;
    double size;
  };
  struct BinaryCone {
    const QuadraticCone* cone;
    std::vector<BinaryMember> binaries{};
    std::vector<const std::vector<Term>*> others{};
    double constant_squares = 0;
  };
  /// The block's a and x depend on this column alone.
  struct IntegerPair {
    const PairBlock* block;
    PairBlock::Column integer;
    bool is_swapped;  ///< whether a and b change roles
  };

  void take_cone(const QuadraticCone& cone, const std::vector<Variable>& columns);
  void take_pair(const PairBlock& block, const std::vector<Variable>& columns);

  std::vector<BinaryCone> cones_;
  std::vector<IntegerPair> pairs_;
};

}  // namespace pierce::internal
