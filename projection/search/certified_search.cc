#include "projection/search/certified_search.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace pierce::internal {
namespace {

constexpr double kNoHit = std::numeric_limits<double>::infinity();
constexpr double kTiny = 1e-280;
constexpr int kMaxRounds = 120;
// The searches overrate their errors some twenty times, and a step that is too long is caught.
constexpr double kEstimateSlack = 3;

double largest_entry(std::span<const double> a) {
  return Vector::Map(a.data(), a.size()).lpNorm<Eigen::Infinity>();
}

}  // namespace

struct CertifiedSearch::Bracket {
  /// A factorisation has succeeded at this step.
  double definite = 0;
  /// A factorisation has failed at this step.
  double blocked = kNoHit;
};

CertifiedSearch::CertifiedSearch(std::unique_ptr<PencilSearch> pencil)
    : pencil_(std::move(pencil)) {}

bool CertifiedSearch::set_origin(std::span<const double> x) {
  x_ = x;
  offset_ = 0;
  return pencil_->set_origin({x});
}

void CertifiedSearch::project(std::span<const double> d, const ProjectionOptions& options,
                              Projection& result) {
  result.kind = ProjectionCase::kDefinite;
  result.order = result.rank = pencil_->order();
  if (offset_ != 0) set_origin(x_);
  const auto finish = [&](double step) {
    result.step = result.hit_steps.empty() ? step : std::min(step, result.hit_steps.front());
    keep_hits(options.hits, result);
  };

  Bracket bracket;
  for (int round = 0; round < kMaxRounds; ++round) {
    const double trial = find_hits(d, options, result) * (1 - options.tolerance);
    const double end = std::min(trial, bracket.blocked * (1 - options.tolerance));
    if (end <= bracket.definite) break;
    if (end == kNoHit && is_semidefinite(d, options.rank_tolerance)) return finish(kNoHit);
    if (trial < bracket.blocked) {
      if (certify(trial, d)) return finish(trial);
      bracket.blocked = trial;
    }
    const double before = bracket.definite;
    approach_boundary(d, bracket);
    if (bracket.definite == before) break;  // rounding errors decide from here on
  }
  finish(bracket.definite);
}

bool CertifiedSearch::certify(double step, std::span<const double> d) {
  if (keeps_origin_ || !pencil_->factors()) return pencil_->is_definite({x_, step, d});
  offset_ = step;
  return pencil_->set_origin({x_, step, d});
}

/// Returns the step of the first hit. A hit counts if v'Dv, computed afresh, is clearly negative.
double CertifiedSearch::find_hits(std::span<const double> d, const ProjectionOptions& options,
                                  Projection& result) {
  keep_hits(0, result);
  const int n = pencil_->order();
  if (n == 0) return kNoHit;
  const HitSearch search = {.count = std::clamp(options.hits, 1, n),
                            .tolerance = kEstimateSlack * options.tolerance,
                            .refine_all = true};
  pencil_->find(d, search, hits_);
  if (hits_.vectors.size() == 0) return kNoHit;
  image_.resizeLike(hits_.vectors);
  pencil_->multiply(d, hits_.vectors, image_);
  for (int k = 0; k < hits_.vectors.cols(); ++k) {
    const auto v = hits_.vectors.col(k);
    double size = 0;
    for (int i = 0; i < n; ++i) size += std::abs(d[pencil_->diagonal_position(i)]) * v[i] * v[i];
    const double slope = v.dot(image_.col(k));
    if (slope < -options.rank_tolerance * size) add_hit(offset_ - 1 / slope, v, result);
  }
  return result.hit_steps.empty() ? kNoHit : result.hit_steps.front();
}

/// Moves the origin to a definite point further along the ray, if it finds one.
void CertifiedSearch::approach_boundary(std::span<const double> d, Bracket& bracket) {
  // A failed step is most often barely too long. If not, the share falls ever faster.
  constexpr double kFirstShare = 0.999;
  constexpr double kGrowth = 1e3;
  double share = kFirstShare;
  for (;;) {
    const double step =
        bracket.blocked == kNoHit
            ? std::max(kGrowth * bracket.definite, largest_entry(x_) / largest_entry(d))
            : bracket.definite + share * (bracket.blocked - bracket.definite);
    if (!(step > bracket.definite && step < bracket.blocked)) return;
    if (pencil_->is_definite({x_, step, d})) {
      offset_ = step;
      if (pencil_->set_origin({x_, step, d})) bracket.definite = step;
      return;
    }
    bracket.blocked = step;
    share = share > 0.5 ? 0.5 : share * share;
  }
}

bool CertifiedSearch::is_semidefinite(std::span<const double> a, double tolerance) {
  point_.assign(a.begin(), a.end());
  for (int i = 0; i < pencil_->order(); ++i) {
    double& entry = point_[pencil_->diagonal_position(i)];
    // A zero row passes with a tiny pivot, and any other with a zero on the diagonal fails.
    entry = entry == 0 ? kTiny : entry * (1 + tolerance);
  }
  return pencil_->is_definite({point_});
}

void add_hit(double step, const Eigen::Ref<const Vector>& vector, Projection& result) {
  const auto place = std::ranges::upper_bound(result.hit_steps, step);
  const std::ptrdiff_t first = (place - result.hit_steps.begin()) * vector.size();
  result.hit_steps.insert(place, step);
  result.hit_vectors.insert(result.hit_vectors.begin() + first, vector.size(), 0.0);
  auto unit = Vector::Map(&result.hit_vectors[first], vector.size());
  unit = vector / vector.lpNorm<Eigen::Infinity>();
  unit.normalize();
}

void keep_hits(int count, Projection& result) {
  const std::size_t kept = std::min<std::size_t>(count, result.hit_steps.size());
  result.hit_steps.resize(kept);
  result.hit_vectors.resize(kept * result.order);
}

}  // namespace pierce::internal
