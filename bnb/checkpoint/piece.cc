#include "bnb/checkpoint/piece.h"

#include <algorithm>
#include <bit>
#include <map>
#include <utility>

#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

/// Part of the format: a stored checkpoint needs the same function.
class Fingerprint {
 public:
  template <class... Numbers>
  void add(Numbers... numbers) {
    (mix(static_cast<double>(numbers)), ...);
  }
  void add_terms(std::span<const Term> terms) {
    add(terms.size());
    for (const Term& term : terms) add(term.variable, term.coefficient);
  }
  std::uint64_t value() const { return state_; }

 private:
  void mix(double number) {
    state_ = (state_ ^ std::bit_cast<std::uint64_t>(number + 0.0)) * 0x9e3779b97f4a7c15;
    state_ ^= state_ >> 29;
  }

  std::uint64_t state_ = 1;
};

void add_block(const BlockData& block, Fingerprint& print) {
  print.add(block.order);
  for (const StoredMatrix& matrix : stored_matrices(block)) {
    print.add(matrix.variable);
    if (matrix.storage != Storage::kLowRank) {
      for_each_entry(block, matrix,
                     [&](const Entry& entry) { print.add(entry.row, entry.column, entry.value); });
      continue;
    }
    // Their products would round differently on another machine.
    for (int r = block.low_rank.starts[matrix.index]; r < block.low_rank.starts[matrix.index + 1];
         ++r) {
      print.add(block.low_rank.weights[r]);
      for (const double entry : std::span(block.factor(r), block.order)) print.add(entry);
    }
  }
}

std::vector<std::pair<int, double>> key_of_name(std::span<const Term> name) {
  std::vector<std::pair<int, double>> key;
  for (const auto& [j, a] : name) key.emplace_back(j, a);
  return key;
}

}  // namespace

double Piece::bound() const {
  double least = std::min(closed_bound, value);
  for (const OpenNode& node : open) least = std::min(least, node.bound);
  return least;
}

std::uint64_t fingerprint_of(const Problem& problem) {
  Fingerprint print;
  print.add(problem.sense() == Sense::kMaximize, problem.offset(), problem.variable_count(),
            problem.rows().size(), problem.blocks().size(), problem.cones().size(),
            problem.constraints().size());
  for (const auto& [cost, lower, upper, integer] : problem.variables())
    print.add(cost, lower, upper, integer);
  for (const Row& row : problem.rows()) {
    print.add_terms(row.terms);
    print.add(row.lower, row.upper, row.indicator, row.budget, row.deviation);
  }
  for (const Block& block : problem.blocks()) add_block(block.data(), print);
  for (const Cone& cone : problem.cones()) {
    print.add(static_cast<int>(cone.kind), cone.members.size());
    for (const double weight : cone.weights) print.add(weight);
    for (const Affine& member : cone.members) {
      print.add_terms(member.terms);
      print.add(member.constant);
    }
  }
  return print.value();
}

Piece whole_piece(const Problem& problem) {
  return {.fingerprint = fingerprint_of(problem), .open = {{}}};
}

Piece translate(Piece piece, std::vector<std::vector<Term>> names) {
  std::map<std::vector<std::pair<int, double>>, int> number_of;
  for (int j = 0; j < names.size(); ++j) number_of.emplace(key_of_name(names[j]), j);
  std::vector<int> numbers;
  std::vector<std::array<double, 4>> pseudo_costs(piece.pseudo_costs.empty() ? 0 : names.size());
  for (const std::vector<Term>& name : piece.names) {
    const auto found = number_of.find(key_of_name(name));
    if (found != number_of.end() && !pseudo_costs.empty())
      pseudo_costs[found->second] = piece.pseudo_costs[numbers.size()];
    numbers.push_back(found == number_of.end() ? -1 : found->second);
  }
  const auto is_lost = [](const auto& item) { return item.variable < 0; };
  for (Piece::OpenNode& node : piece.open) {
    for (Range& range : node.ranges) range.variable = numbers[range.variable];
    std::erase_if(node.ranges, is_lost);
  }
  for (StoredCut& cut : piece.cuts) cut.row.terms = renumbered(std::move(cut.row.terms), numbers);
  std::erase_if(piece.cuts, [&](const StoredCut& cut) {
    return std::any_of(cut.row.terms.begin(), cut.row.terms.end(), is_lost);
  });
  piece.names = std::move(names);
  piece.pseudo_costs = std::move(pseudo_costs);
  return piece;
}

Piece take_best(Piece& piece, std::size_t count) {
  std::vector<Piece::OpenNode>& open = piece.open;
  const auto first = open.end() - static_cast<std::ptrdiff_t>(std::min(count, open.size()));
  std::nth_element(open.begin(), first, open.end(),
                   [](const auto& a, const auto& b) { return a.bound > b.bound; });
  Piece best{.fingerprint = piece.fingerprint,
             .solution = piece.solution,
             .value = piece.value,
             .names = piece.names,
             .open = {std::make_move_iterator(first), std::make_move_iterator(open.end())},
             .cuts = piece.cuts,
             .pseudo_costs = piece.pseudo_costs,
             .hints = piece.hints};
  open.erase(first, open.end());
  return best;
}

void merge(Piece& piece, Piece other) {
  if (piece.names.empty()) piece.names = other.names;
  other = translate(std::move(other), piece.names);
  if (other.value < piece.value) {
    piece.solution = std::move(other.solution);
    piece.value = other.value;
  }
  piece.closed_bound = std::min(piece.closed_bound, other.closed_bound);
  piece.nodes_done += other.nodes_done;
  std::move(other.open.begin(), other.open.end(), std::back_inserter(piece.open));
  if (!other.cuts.empty()) piece.cuts = std::move(other.cuts);
  if (!other.hints.empty()) piece.hints = std::move(other.hints);
  piece.pseudo_costs.resize(piece.names.size());
  for (std::size_t j = 0; j < other.pseudo_costs.size(); ++j) {
    const auto observations = [j](const Piece& of) {
      return of.pseudo_costs[j][1] + of.pseudo_costs[j][3];
    };
    if (observations(other) > observations(piece)) piece.pseudo_costs[j] = other.pseudo_costs[j];
  }
}

}  // namespace pierce::internal
