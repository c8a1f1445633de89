#include "cutting/core/affine.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "model/storage/block_data.h"

namespace pierce::internal {

void add_scaled(Affine& sum, double weight, std::span<const Term> terms, double constant) {
  sum.constant += weight * constant;
  for (const auto& [j, a] : terms) sum.terms.push_back({j, weight * a});
}

double merge_terms(std::vector<Term>& terms, double cancelled) {
  std::sort(terms.begin(), terms.end(),
            [](const Term& a, const Term& b) { return a.variable < b.variable; });
  std::size_t kept = 0;
  double accuracy = 1;
  for (std::size_t first = 0, next = 0; first < terms.size(); first = next) {
    Term sum{terms[first].variable, 0};
    double size = 0;
    for (; next < terms.size() && terms[next].variable == sum.variable; ++next) {
      sum.coefficient += terms[next].coefficient;
      size += std::abs(terms[next].coefficient);
    }
    if (std::abs(sum.coefficient) <= cancelled * size) continue;
    terms[kept++] = sum;
    if (next > first + 1) accuracy = std::min(accuracy, kept_share(sum.coefficient, size));
  }
  terms.resize(kept);
  return accuracy;
}

Affine solve_for(const Row& equation, const Term& pivot) {
  Affine value{{}, equation.lower / pivot.coefficient};
  for (const auto& [j, a] : equation.terms) {
    if (j != pivot.variable) value.terms.push_back({j, -a / pivot.coefficient});
  }
  return value;
}

std::vector<Term> renumbered(std::vector<Term> terms, std::span<const int> numbers) {
  for (Term& term : terms) term.variable = numbers[term.variable];
  return terms;
}

Block renumbered(const Block& block, std::span<const int> numbers) {
  auto data = std::make_shared<BlockData>(block.data());
  for (auto* list : {&data->dense.variables, &data->sparse.variables, &data->low_rank.variables}) {
    for (int& j : *list) j = j == kConstant ? j : numbers[j];
  }
  return Block(std::move(data));
}

std::vector<std::vector<Term>> columns_of(std::span<const Row> rows, int variable_count) {
  std::vector<std::vector<Term>> columns(variable_count);
  for (int i = 0; i < rows.size(); ++i) {
    for (const auto& [j, a] : rows[i].terms) columns[j].push_back({i, a});
  }
  return columns;
}

std::vector<bool> find_cone_variables(std::span<const Cone> cones, int variable_count) {
  std::vector<bool> in_cone(variable_count);
  for (const Cone& cone : cones) {
    for (const Affine& member : cone.members) {
      for (const Term& term : member.terms) in_cone[term.variable] = true;
    }
  }
  return in_cone;
}

Reach reach_of(std::span<const Term> terms, std::span<const Variable> variables) {
  Reach reach;
  for (const auto& [j, a] : terms) {
    const auto [least, most] = std::minmax({a * variables[j].lower, a * variables[j].upper});
    reach.least += least;
    reach.most += most;
    const double low = std::isinf(least) ? 0 : std::abs(least);
    const double high = std::isinf(most) ? 0 : std::abs(most);
    reach.least_size += low;
    reach.most_size += high;
    reach.size += std::max(low, high);
  }
  return reach;
}

// Euclid's algorithm, with each remainder tied back to a value so that errors do not grow.
double common_divisor(std::span<const double> values, double largest_multiple) {
  constexpr double kError = 1e-15;
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  const double least = largest / largest_multiple;
  double divisor = largest;
  for (const double value : values) {
    for (double rest = std::abs(std::remainder(value, divisor)); rest > least / 2;) {
      divisor = std::exchange(rest, std::abs(std::remainder(divisor, rest)));
    }
    if (!(divisor >= least) || divisor == 0) return 0;
    divisor = largest / std::round(largest / divisor);
  }
  const auto divides = [&](double value) {
    return std::abs(value - divisor * std::round(value / divisor)) <= kError * std::abs(value);
  };
  return std::all_of(values.begin(), values.end(), divides) ? divisor : 0;
}

bool is_multiple(std::span<const Term> a, double ratio, std::span<const Term> b, double error) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [&](const Term& s, const Term& t) {
    return s.variable == t.variable &&
           std::abs(s.coefficient - ratio * t.coefficient) <= error * std::abs(s.coefficient);
  });
}

double ratio_between(std::span<const Term> a, std::span<const Term> b, double error) {
  const double ratio = a.front().coefficient / b.front().coefficient;
  return is_multiple(a, ratio, b, error) ? ratio : 0;
}

std::size_t hash_of_direction(std::span<const Term> terms) {
  std::size_t hash = 0;
  for (const auto& [j, a] : terms) {
    hash = (hash * 1000003 + j) * 8191 +
           std::bit_cast<unsigned>(static_cast<float>(a / terms.front().coefficient));
  }
  return hash;
}

}  // namespace pierce::internal
