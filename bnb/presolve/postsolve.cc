#include "bnb/presolve/postsolve.h"

#include <numeric>

#include "cutting/core/affine.h"

namespace pierce::internal {

Postsolve::Postsolve(int variable_count) : original_count_(variable_count), kept_(variable_count) {
  std::iota(kept_.begin(), kept_.end(), 0);
}

std::vector<double> Postsolve::restore(std::span<const double> reduced, double constant) const {
  std::vector<double> y(original_count_ + additions_.size());
  for (std::size_t j = 0; j < kept_.size(); ++j) y[kept_[j]] = reduced[j];
  for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
    if (const auto* definition = std::get_if<Definition>(&*step)) {
      y[definition->variable] =
          constant * definition->value.constant + value_at(definition->value.terms, y);
    } else if (const auto* choice = std::get_if<Choice>(&*step)) {
      for (int t = 0; t < choice->members.size(); ++t)
        y[choice->members[t]] = std::round(y[choice->variable]) == t + 1;
    } else if (constant != 0) {
      std::get<Completion>(*step).fill(y);
    }
  }
  y.resize(original_count_);
  return y;
}

std::vector<double> Postsolve::reduce(std::span<const double> original) const {
  std::vector<double> y(original.begin(), original.end());
  for (const Affine& addition : additions_) y.push_back(value_at(addition, y));
  return select(y);
}

std::vector<std::vector<Term>> Postsolve::names() const {
  std::vector<std::vector<Term>> all;
  all.reserve(original_count_ + additions_.size());
  for (int j = 0; j < original_count_; ++j) all.push_back({{j, 1}});
  for (const Affine& addition : additions_) {
    Affine name;
    for (const auto& [j, a] : addition.terms) add_scaled(name, a, all[j], 0);
    merge_terms(name.terms);
    all.push_back(std::move(name.terms));
  }
  std::vector<std::vector<Term>> names(kept_.size());
  std::ranges::transform(kept_, names.begin(), [&](int j) { return std::move(all[j]); });
  return names;
}

std::vector<double> Postsolve::select(std::span<const double> all) const {
  std::vector<double> reduced;
  reduced.reserve(kept_.size());
  for (const int j : kept_) reduced.push_back(all[j]);
  return reduced;
}

}  // namespace pierce::internal
