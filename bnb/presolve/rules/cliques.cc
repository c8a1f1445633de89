// A clique is a set of literals, binary variables or their complements, of which at most one is 1.
// The largest coefficients of a row form one. It is extended by every literal that propagation
// shows to exclude all its members, and replaces the rows that it then implies (Achterberg et al.).
#include <algorithm>

#include "bnb/presolve/rules.h"
#include "bnb/propagation/propagator.h"

namespace pierce::internal {
namespace {

constexpr int kMostCliqueVariables = 3000;
constexpr double kMostCliqueWork = 1e9;

/// The literal 2 j + 1 is variable j, and 2 j its complement.
using Literals = std::vector<int>;

struct Clique {
  Literals literals;
  /// The row, if it says no more than the clique.
  int row;
};

std::optional<Clique> clique_of(const Model& model, int index, double sign) {
  const Row& row = model.rows[index];
  const Reach reach = reach_of(row.terms, model.variables);
  const double slack = sign > 0 ? row.upper - reach.least : reach.most - row.lower;
  std::vector<std::pair<double, int>> weights;
  for (const auto& [j, a] : row.terms) {
    if (is_binary(model.variables[j])) weights.emplace_back(std::abs(a), 2 * j + (sign * a > 0));
  }
  if (weights.size() < 2 || std::isinf(slack)) return std::nullopt;
  std::sort(weights.begin(), weights.end(), std::greater());
  Clique clique{{weights[0].second}, -1};
  for (std::size_t t = 1; t < weights.size() && weights[t - 1].first + weights[t].first >
                                                    slack + kIntegrality * reach.size;
       ++t) {
    clique.literals.push_back(weights[t].second);
  }
  if (clique.literals.size() < 2) return std::nullopt;
  if (clique.literals.size() == row.terms.size() && weights[0].first <= slack &&
      std::isinf(sign > 0 ? row.lower : row.upper))
    clique.row = index;
  return clique;
}

class ConflictGraph {
 public:
  explicit ConflictGraph(const Model& model)
      : edges_(std::size_t(2) * model.variable_count(),
               std::vector<bool>(std::size_t(2) * model.variable_count())) {
    Propagator domain(model.variables, model.rows, {});
    for (int literal = 0; literal < edges_.size() && domain.work < kMostCliqueWork; ++literal) {
      if (!is_binary(model.variables[literal / 2])) continue;
      domain.tighten(literal / 2, literal % 2, literal % 2);
      const bool holds = domain.propagate();
      for (const Domain::Change& change :
           domain.trail().subspan(holds ? 1 : domain.trail().size())) {
        const int excluded = 2 * change.variable + change.is_upper;
        if (is_binary(model.variables[change.variable]))
          edges_[literal][excluded] = edges_[excluded][literal] = true;
      }
      domain.undo(0);
    }
  }

  void extend(Literals& clique) const {
    for (int literal = 0; literal < edges_.size(); ++literal) {
      if (std::all_of(clique.begin(), clique.end(),
                      [&](int member) { return edges_[member][literal]; }))
        clique.push_back(literal);
    }
    std::sort(clique.begin(), clique.end());
  }

 private:
  std::vector<std::vector<bool>> edges_;
};

class KeptCliques {
 public:
  explicit KeptCliques(int variables) : holders_(std::size_t(2) * variables) {}

  /// Its cost includes that of the extension before it.
  void add(const Literals& clique) {
    for (const int literal : clique) holders_[literal].push_back(cliques_.size());
    cliques_.push_back(clique);
    work += kWorkPerLiteral * static_cast<double>(holders_.size());
  }

  bool contain(const Literals& own) {
    const int rarest = *std::min_element(own.begin(), own.end(), [&](int a, int b) {
      return holders_[a].size() < holders_[b].size();
    });
    return std::any_of(holders_[rarest].begin(), holders_[rarest].end(), [&](std::size_t c) {
      work += kWorkPerLiteral * static_cast<double>(cliques_[c].size());
      return std::includes(cliques_[c].begin(), cliques_[c].end(), own.begin(), own.end());
    });
  }

  double work = 0;

 private:
  static constexpr double kWorkPerLiteral = 20;

  std::vector<Literals> cliques_;
  std::vector<std::vector<std::size_t>> holders_;  // by literal
};

}  // namespace

int extend_cliques(Model& model) {
  std::vector<Clique> cliques;
  for (int i = 0; i < model.rows.size() && model.variable_count() <= kMostCliqueVariables; ++i) {
    for (const double sign : {1, -1}) {
      if (std::optional<Clique> clique = clique_of(model, i, sign))
        cliques.push_back(std::move(*clique));
    }
  }
  if (cliques.empty()) return 0;
  std::stable_sort(cliques.begin(), cliques.end(), [](const Clique& a, const Clique& b) {
    return std::pair(a.literals.size(), a.row >= 0) > std::pair(b.literals.size(), b.row >= 0);
  });

  const ConflictGraph graph(model);
  KeptCliques kept(model.variable_count());
  int count = 0;
  for (auto& [literals, row] : cliques) {
    if (kept.work > kMostCliqueWork) break;
    std::sort(literals.begin(), literals.end());
    const bool is_implied = kept.contain(literals);
    const std::size_t size = literals.size();
    if (!is_implied) {
      graph.extend(literals);
      kept.add(literals);
    }
    const bool is_new = !is_implied && literals.size() > size;
    if (is_new) {
      Affine room{{}, 1};
      for (const int literal : literals) {
        room.terms.push_back({literal / 2, literal % 2 == 1 ? -1.0 : 1.0});
        room.constant -= 1 - literal % 2;
      }
      model.add_row(room);
    }
    if (row >= 0 && (is_implied || is_new)) Model::drop(model.rows[row]);
    count += is_new || (is_implied && row >= 0);
  }
  return count;
}

}  // namespace pierce::internal
