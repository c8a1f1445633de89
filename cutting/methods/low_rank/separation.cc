#include "cutting/methods/low_rank/separation.h"

#include <bit>

#include "cutting/methods/low_rank/kernels.h"

namespace pierce::internal {
namespace {

/// Shallower cuts cost more in every step than they gain.
constexpr double kTriangleDepth = 0.03;
constexpr double kLongCutDepth = 0.055;
constexpr double kProductDepth = 0.03;
/// The most new cuts of a round, and the starts of the local search, for each row.
constexpr double kTrianglesARow = 6;
constexpr double kLongCutsARow = 1.6;
constexpr double kProductsARow = 2;
constexpr double kStartsARow = 1.8;
constexpr int kExchangePasses = 3;
/// Longer cuts wait until fewer than this share of the pairs are in a violated triangle.
constexpr double kManyTriangles = 0.52;

struct ViolatedKey {
  float value;
  ConstraintKey key;
};

int add_deepest(std::vector<ViolatedKey>& found, double most, ActiveSet& set) {
  std::vector<std::pair<float, int>> ranks(found.size());
  for (int f = 0; f < found.size(); ++f) ranks[f] = {found[f].value, f};
  int added = 0;
  // Some are in the set already, so the next deepest follow until there are enough.
  for (auto next = ranks.begin(); next != ranks.end() && added < 0.9 * most;) {
    const auto end = next + std::min(std::ptrdiff_t(most) - added + 1, ranks.end() - next);
    std::nth_element(next, end - 1, ranks.end());
    for (; next != end; ++next) added += set.add(found[next->second].key);
  }
  found.clear();
  return added;
}

class LatticeSearch {
 public:
  LatticeSearch(const LiftedNode& node, const Matrix& x) : node_(node), place_of_(node.order, -1) {
    for (int c = 0; c < node.order; ++c) {
      if (node.is_whole[c] == 0) continue;
      place_of_[c] = static_cast<int>(classes_.size());
      classes_.push_back(c);
    }
    order = static_cast<int>(classes_.size());
    stride_ = Kernels::stride_of(order);
    x_.setZero(stride_, order);
    x_.topRows(order) = x(classes_, classes_).cast<float>();
    image_.resize(stride_);
    tags_.assign(stride_, 0);
    is_free_.assign(stride_, 0);
    for (int i = 0; i < order; ++i) tags_[i] = i;
    std::fill_n(is_free_.begin(), order, -1);
  }

  void find_triangles(std::vector<ViolatedKey>& found) const;
  /// Starts from a cut of the set, and lets it grow to this length.
  void grow(const ConstraintKey& seed, int length, std::minstd_rand& random,
            std::vector<ViolatedKey>& found);

  int order = 0;

 private:
  using Kernels = FactorKernels<float>;
  struct Member {
    int place;
    int sign;
  };

  void enter(int at, Member member);
  void leave(int at);
  void shift_image(Member member, int direction);
  Member best_member() const;
  ConstraintKey key_of(std::span<const Member> members) const {
    ConstraintKey key;
    for (const auto [place, sign] : members)
      key.add_row(node_.representative[classes_[place]], sign);
    return key;
  }

  const LiftedNode& node_;
  std::vector<int> classes_, place_of_;
  int stride_ = 0;
  Eigen::MatrixXf x_;

  std::array<Member, ConstraintKey::kLongest> members_{};
  int sum_ = 0;
  std::vector<float> image_;  // X b
  std::vector<int> tags_, is_free_;
};

// For each pair, the deepest triangle with an earlier row. A repeated row or the padding gives
// nothing that is violated. With more than two parts, three equal signs are no cut.
void LatticeSearch::find_triangles(std::vector<ViolatedKey>& found) const {
  using Pack = Kernels::Pack;
  const auto limit = float(-1 - kTriangleDepth);
  const float mirror = node_.parts == 2 ? -1 : 0;
  const auto larger = [](auto a, auto b) { return a > b ? a : b; };
  const auto depth = [&](float entry, auto p, auto q) {
    return larger(larger(p + q, mirror * (p + q)) - entry, larger(p - q, q - p) + entry);
  };
  for (int i = 2; i < order; ++i) {
    const float* of_i = x_.col(i).data();
    for (int j = 1; j < i; ++j) {
      const float* of_j = x_.col(j).data();
      const float entry = of_i[j];
      Pack deepest{};
      for (int k = 0; k < j; k += Kernels::kWidth)
        deepest = larger(deepest, depth(entry, Kernels::load(of_i + k), Kernels::load(of_j + k)));
      int lane = 0;
      float most = deepest[0];
      for (int other = 1; other < Kernels::kWidth; ++other) most = larger(most, deepest[other]);
      if (-most >= limit) continue;
      while (deepest[lane] != most) ++lane;
      int k = lane;
      for (int other = lane; other - lane < j; other += Kernels::kWidth)
        k = depth(entry, of_i[other], of_j[other]) >= most ? other : k;
      const float p = of_i[k], q = of_j[k];
      const bool are_alike = std::max(p + q, mirror * (p + q)) - entry > std::abs(p - q) + entry;
      const int second = are_alike ? 1 : -1;
      const int third = p + float(second) * q > 0 ? -1 : 1;
      found.push_back({-most, key_of(std::array<Member, 3>{{{i, 1}, {j, second}, {k, third}}})});
    }
  }
}

void LatticeSearch::shift_image(Member member, int direction) {
  const float* column = x_.col(member.place).data();
  const auto weight = float(direction * member.sign);
  for (int i = 0; i < stride_; i += Kernels::kWidth)
    Kernels::store(&image_[i], Kernels::load(&image_[i]) + weight * Kernels::load(column + i));
  sum_ += direction * member.sign;
}

void LatticeSearch::enter(int at, Member member) {
  members_[at] = member;
  is_free_[member.place] = 0;
  shift_image(member, 1);
}

void LatticeSearch::leave(int at) {
  is_free_[members_[at].place] = -1;
  shift_image(members_[at], -1);
}

// A positive float orders as its bits do, and its last twelve make room for the place.
LatticeSearch::Member LatticeSearch::best_member() const {
  constexpr int kPlaceBits = 0xFFF;
  const auto best_of = [&](auto gain) {
    int best = 0;
    for (int i = 0; i < stride_; ++i) {
      const int bits = std::bit_cast<int>(gain(image_[i]));
      best = std::max(best, ((bits & ~kPlaceBits) | tags_[i]) & is_free_[i]);
    }
    return best & kPlaceBits;
  };
  if (node_.parts == 2) {
    const int place = best_of([](float entry) { return std::abs(entry); });
    return {place, image_[place] > 0 ? -1 : 1};
  }
  const auto up = float(least_lattice_form(sum_ + 1, node_.parts) / 2);
  const auto down = float(least_lattice_form(sum_ - 1, node_.parts) / 2);
  const int place = best_of([&](float entry) { return std::max(up - entry, down + entry); });
  return {place, up - image_[place] > down + image_[place] ? 1 : -1};
}

void LatticeSearch::grow(const ConstraintKey& seed, int length, std::minstd_rand& random,
                         std::vector<ViolatedKey>& found) {
  std::ranges::fill(image_, 0);
  sum_ = 0;
  int count = 0;
  const int skipped = seed.length >= length ? static_cast<int>(random() % seed.length) : -1;
  for (int s = 0; s < seed.length && count < length - 1; ++s) {
    const int row = std::abs(seed.rows[s]) - 1;
    const int place = place_of_[node_.class_of[row]];
    if (s != skipped && is_free_[place] != 0)
      enter(count++, {place, node_.sign_of[row] * (seed.rows[s] > 0 ? 1 : -1)});
  }
  for (bool is_first = true; count < length; is_first = false) {
    auto place = static_cast<int>(random() % order);
    while (is_free_[place] == 0) place = (place + 1) % order;
    enter(count++, is_first ? Member{place, image_[place] > 0 ? -1 : 1} : best_member());
  }
  for (int step = 0, unchanged = 0; step < kExchangePasses * length && unchanged < length; ++step) {
    const int at = step % length;
    const int before = members_[at].place;
    leave(at);
    enter(at, best_member());
    unchanged = members_[at].place == before ? unchanged + 1 : 1;
  }
  const std::span<const Member> members = std::span(members_).first(length);
  auto value = float(-least_lattice_form(sum_, node_.parts));
  for (const auto [place, sign] : members) {
    value += float(sign) * image_[place];
    is_free_[place] = -1;
  }
  if (value < -kLongCutDepth) found.push_back({value, key_of(members)});
}

}  // namespace

int separate_sides(const LiftedNode& node, const Matrix& x, double tolerance, ActiveSet& set,
                   double& work) {
  int added = 0;
  for (const LiftedNode::Side& side : node.sides) {
    double value = side.constant;
    double squares = 0;
    for (const auto& [row, column, a] : node.terms_of(side)) {
      value += a * x(column, row);
      squares += a * a;
    }
    if (side.is_equation || value < -tolerance * std::sqrt(squares)) added += set.add({side.name});
    work += 30.0 * (side.last - side.first + 4);
  }
  return added;
}

int separate_products(const LiftedNode& node, const Matrix& x, ActiveSet& set, double& work) {
  std::vector<ViolatedKey> found;
  Vector image;
  for (const LiftedNode::Side& side : node.sides) {
    if (side.centre < 0 || side.is_equation || side.last - side.first < 2) continue;
    image = side.constant * x.col(side.centre);
    double squares = 0;
    for (const auto& [row, column, a] : node.terms_of(side)) {
      image += a * x.col(row + column - side.centre);
      squares += a * a;
    }
    const double norm = std::sqrt(squares);
    const double limit = std::max(image[side.centre], 0.0) + kProductDepth * norm;
    for (int k = 0; k < node.order; ++k) {
      if (std::abs(image[k]) <= limit || node.is_whole[k] == 0) continue;
      found.push_back({float((limit - std::abs(image[k])) / norm), {side.name}});
      found.back().key.add_row(node.representative[k], image[k] > 0 ? -1 : 1);
    }
    work += 4.0 * node.order * (side.last - side.first + 8);
  }
  return add_deepest(found, kProductsARow * node.order, set);
}

int separate_lattice_cuts(const LiftedNode& node, const Matrix& x, std::minstd_rand& random,
                          ActiveSet& set, double& work) {
  LatticeSearch search(node, x);
  const double n = search.order;
  std::vector<ViolatedKey> found;
  search.find_triangles(found);
  const double triangles = static_cast<double>(found.size());
  work += (n + 150) * n * n + 300 * triangles;
  int added = add_deepest(found, kTrianglesARow * n, set);
  if (triangles > kManyTriangles * n * n / 2) return added;

  std::vector<int> seeds;
  for (int c = 0; c < set.constraints.size(); ++c) {
    if (set.constraints[c].key.side < 0) seeds.push_back(c);
  }
  const int step = node.parts == 2 ? 2 : 1;
  for (int length = 3 + step; length <= std::min(ConstraintKey::kLongest, search.order - 1);
       length += step) {
    for (int trial = 0; trial < kStartsARow * n; ++trial) {
      search.grow(
          seeds.empty() ? ConstraintKey() : set.constraints[seeds[random() % seeds.size()]].key,
          length, random, found);
    }
    work += kStartsARow * n * length * (12 * n + 600);
    added += add_deepest(found, kLongCutsARow * n, set);
  }
  return added;
}

}  // namespace pierce::internal
