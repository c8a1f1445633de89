// Small sums over terms.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "pierce/problem.h"

namespace pierce::internal {

/// A value this close to a whole number counts as one.
inline constexpr double kIntegrality = 1e-6;

/// A sum that is no more than this share of its terms is taken for zero.
inline constexpr double kCancelledShare = 1e-13;

/// How much of its terms' relative accuracy a sum has kept. Whole numbers add up exactly.
inline double kept_share(double sum, double size) {
  return sum == std::nearbyint(sum) && size == std::nearbyint(size) ? 1 : std::abs(sum) / size;
}

/// A bound that is rounded inwards, unless it misses a whole number only by its own errors.
inline double whole_below(double value) {
  constexpr double kRounding = 1e-14;
  return std::floor(value + std::min(0.25, kIntegrality + kRounding * std::abs(value)));
}
inline double whole_above(double value) { return 0.0 - whole_below(-value); }  // never -0

inline double distance_to_integer(double value) { return std::abs(value - std::nearbyint(value)); }

/// The largest distance of one of these variables from a whole number.
inline double fractionality(std::span<const int> integers, std::span<const double> y) {
  double largest = 0;
  for (const int j : integers) largest = std::max(largest, distance_to_integer(y[j]));
  return largest;
}

struct Range {
  int variable;
  double lower;
  double upper;
};

inline bool is_binary(const Variable& variable) {
  return variable.integer && variable.lower == 0 && variable.upper == 1;
}

inline double value_at(std::span<const Term> terms, std::span<const double> y) {
  double sum = 0;
  for (const Term& term : terms) sum += term.coefficient * y[term.variable];
  return sum;
}

inline double value_at(const Affine& function, std::span<const double> y) {
  return function.constant + value_at(function.terms, y);
}

inline double largest_coefficient(std::span<const Term> terms) {
  double largest = 0;
  for (const Term& term : terms) largest = std::max(largest, std::abs(term.coefficient));
  return largest;
}

/// Adds weight * (constant + terms), without merging.
void add_scaled(Affine& sum, double weight, std::span<const Term> terms, double constant);

/// Sorts by variable and adds up. What cancels is dropped. Returns the least `kept_share` of the
/// rest.
double merge_terms(std::vector<Term>& terms, double cancelled = kCancelledShare);

/// What an equation says of the variable of one of its terms.
Affine solve_for(const Row& equation, const Term& pivot);

std::vector<Term> renumbered(std::vector<Term> terms, std::span<const int> numbers);
Block renumbered(const Block& block, std::span<const int> numbers);

/// For each variable, its terms in the rows; `variable` is a row there.
std::vector<std::vector<Term>> columns_of(std::span<const Row> rows, int variable_count);
/// For each variable, whether it is in one of the cones.
std::vector<bool> find_cone_variables(std::span<const Cone> cones, int variable_count);

/// The range of a sum within the bounds, and the size of the finite terms that make it up.
struct Reach {
  double least = 0;
  double most = 0;
  double size = 0;
  /// The same for each end alone.
  double least_size = 0;
  double most_size = 0;
};
Reach reach_of(std::span<const Term> terms, std::span<const Variable> variables);

/// A number of which all the values are whole multiples up to rounding, none more than
/// `largest_multiple`; or 0.
double common_divisor(std::span<const double> values, double largest_multiple);

/// Whether a = ratio * b, up to this relative error.
bool is_multiple(std::span<const Term> a, double ratio, std::span<const Term> b, double error);
/// The f with a = f b up to rounding, or 0. Lists that have one get the same hash.
double ratio_between(std::span<const Term> a, std::span<const Term> b,
                     double error = kCancelledShare);
std::size_t hash_of_direction(std::span<const Term> terms);

}  // namespace pierce::internal
