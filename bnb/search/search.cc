#include "bnb/search/search.h"

#include <tbb/task_group.h>

#include <algorithm>
#include <utility>

#include "bnb/solve/outer_scheme.h"
#include "bnb/solve/unbounded.h"
#include "cutting/core/threads.h"
#include "model/gap.h"
#include "pierce/check.h"

namespace pierce::internal {
namespace {

/// Further workers join after this much work, which takes about a hundredth of a second.
constexpr double kWorkBeforeHelp = 2e8;

Options for_nodes(Options options) {
  if (options.method == Method::kOuter) options.method = Method::kAuto;
  return options;
}

}  // namespace

Result lost_debug_solution(std::string_view step) {
  return {.reason = "the debug solution was removed by " + std::string(step)};
}

Search::Search(const Problem& original, Presolved presolved, const Options& options, Parts parts)
    : original_(original),
      postsolve_(std::move(presolved.postsolve)),
      witness_(std::move(presolved.witness)),
      is_outer_(options.method == Method::kOuter),
      options_(for_nodes(options)),
      parts_(parts),
      structure_(std::move(presolved.reduced)),
      incumbent_(original, structure_, postsolve_, options),
      pseudo_costs_(structure_.problem.variable_count()),
      tree_(incumbent_, memory_allowed(options)) {
  slots_.emplace_back().worker.emplace(shared());
  tree_.push({});
}

Result Search::run(Monitor& monitor, Checkpointer& checkpointer, double most_work) {
  Monitor& own = first().monitor;
  add_phases(own.seconds, monitor.seconds);
  const double work_elsewhere = monitor.work - own.work;
  const std::int64_t iteration_limit = monitor.iteration_limit;
  monitor.work = own.work;
  own = monitor;
  slots_.front().iterations = own.iterations;
  stop_.reset();
  if (engine().node_plan.stages.empty()) {
    stop_ = Status::kMemoryLimit;
    trouble_ = engine().node_plan.refusal;
  }
  if (is_outer_ && nodes_ == 0 && !stop_) approximate();
  lead(checkpointer, first().monitor.work + most_work);

  monitor = std::exchange(own, {.work = own.work});
  monitor.iterations = iterations();
  monitor.iteration_limit = iteration_limit;  // the first worker had only what the others left
  monitor.work = work_elsewhere + own.work;
  for (; slots_.size() > 1; slots_.pop_back()) {
    if (slots_.back().worker) of_helpers_ += slots_.back().worker->engine.state.tally;
  }
  if (exception_) std::rethrow_exception(std::exchange(exception_, nullptr));
  if (checkpointer.is_on()) checkpointer.write(save());
  return conclude();
}

// Whatever the scheme leaves open is searched as usual, from the bound that it has proved.
void Search::approximate() {
  std::optional<Node>& root = slots_.front().node = tree_.pop();
  if (!root) return;
  root->bound = approximate_from_outside(shared(), first().monitor, engine().state.tally,
                                         first().audit, [&](double bound, std::int64_t nodes) {
                                           Lock lock(mutex_);
                                           root->bound = bound;
                                           nodes_ += nodes;
                                           slots_.front().iterations = first().monitor.iterations;
                                           report(lock);
                                           return !stop_;
                                         });
  slots_.front().iterations = first().monitor.iterations;
  lost_by_ = first().audit.lost_by();
  tree_.push(*std::exchange(root, std::nullopt));
}

void Search::lead(Checkpointer& checkpointer, double end_of_work) {
  // A constraint of the user's own need not be safe to call from several threads.
  const ThreadScope scope(options_.threads);
  const int threads = original_.constraints().empty() ? scope.count() : 1;
  std::optional<ThreadScope> one_each;
  std::optional<tbb::task_group> helpers;
  WorkerSlot& slot = slots_.front();
  Lock lock(mutex_);
  try {
    while (!is_over()) {
      if (first().monitor.work >= end_of_work) stop_ = Status::kIterationLimit;
      work_or_wait(slot, lock);
      report(lock);
      if (checkpointer.is_due()) {
        const Piece piece = snapshot();
        lock.unlock();
        checkpointer.write(piece);
        lock.lock();
      }
      if (!helpers && threads > 1 && tree_.open_count() > 0 &&
          first().monitor.work > kWorkBeforeHelp) {
        one_each.emplace(1);
        helpers.emplace();
        const auto experience = std::make_shared<const Experience>(slot.worker->experience());
        while (slots_.size() < threads) {
          helpers->run([this, &other = slots_.emplace_back(), experience,
                        limits = first().monitor] { help(other, *experience, limits); });
        }
      }
    }
  } catch (...) {
    if (!lock) lock.lock();
    exception_ = std::current_exception();
  }
  take_node(slot);
  lock.unlock();
  has_changed_.notify_all();
  if (helpers) helpers->wait();
  lock.lock();  // what the helpers wrote is now seen, also by a race detector
}

void Search::help(WorkerSlot& slot, const Experience& experience, const Monitor& limits) {
  Lock lock(mutex_);
  try {
    if (is_over()) return;
    lock.unlock();
    slot.worker.emplace(shared());
    slot.worker->monitor = {
        .time_limit = limits.time_limit, .interrupt = limits.interrupt, .watch = limits.watch};
    slot.worker->adopt(experience);
    lock.lock();
    slot.worker->seed(options_.seed + 1 + nodes_);
    while (!is_over()) work_or_wait(slot, lock);
    take_node(slot);
  } catch (...) {
    if (!lock) lock.lock();
    exception_ = std::current_exception();
  }
  has_changed_.notify_all();
}

bool Search::is_over() const {
  const auto is_busy = [](const WorkerSlot& slot) { return slot.node.has_value(); };
  return stop_ || exception_ || unbounded_ || !lost_by_.empty() ||
         (tree_.open_count() == 0 && std::none_of(slots_.begin(), slots_.end(), is_busy));
}

// If the search must stop, the slot's node goes back instead.
bool Search::take_node(WorkerSlot& slot) {
  if (!slot.node) slot.node = tree_.pop();
  if (!slot.node) return false;
  Monitor& monitor = slot.worker->monitor;
  if (!stop_ && monitor.halted()) stop_ = monitor.stop;
  if (!stop_ && nodes_ >= options_.node_limit) stop_ = Status::kNodeLimit;
  if (!stop_ && tree_.is_out_of_memory()) {
    stop_ = Status::kMemoryLimit;
    trouble_ = "the open nodes have filled the memory";
  }
  if (is_over()) tree_.push(*std::exchange(slot.node, std::nullopt));
  return slot.node.has_value();
}

void Search::work_or_wait(WorkerSlot& slot, Lock& lock) {
  if (take_node(slot)) {
    process(slot, lock);
  } else if (!is_over()) {
    has_changed_.wait(lock);
  }
}

void Search::process(WorkerSlot& slot, Lock& lock) {
  ++nodes_;
  Worker& worker = *slot.worker;
  worker.monitor.iteration_limit = options_.iteration_limit - (iterations() - slot.iterations);
  const bool keeps_warm = !tree_.is_short_of_memory();
  const std::int64_t nodes_left = std::max<std::int64_t>(0, options_.node_limit - nodes_);
  lock.unlock();
  NodeResult outcome = worker.process(*slot.node, keeps_warm);
  std::optional<Result> in_unbounded_part;
  if (outcome.unbounded_part) {
    Options limited = options_;
    limited.node_limit = nodes_left;
    in_unbounded_part = find_any_solution(*outcome.unbounded_part, limited, parts_, worker.monitor);
  }
  lock.lock();
  if (in_unbounded_part) settle_unbounded(outcome, *in_unbounded_part);
  file(slot, std::move(outcome));
  slot.iterations = worker.monitor.iterations;
  if (lost_by_.empty()) lost_by_ = worker.audit.lost_by();
  has_changed_.notify_all();
}

void Search::file(WorkerSlot& slot, NodeResult outcome) {
  slot.node.reset();
  tree_.close(outcome.closed_bound);
  if (outcome.closed_bound < incumbent_.cutoff() && trouble_.empty()) trouble_ = outcome.trouble;
  for (Node& child : outcome.children) {
    if (!slot.node && tree_.is_worth_plunging(child.bound)) {
      slot.node = std::move(child);
    } else {
      tree_.push(std::move(child));
    }
  }
}

void Search::settle_unbounded(const NodeResult& outcome, const Result& found) {
  nodes_ += found.nodes;
  if (found.status == Status::kInfeasible) return;
  if (found.objective) {
    incumbent_.offer(found.y);
    const std::vector<double> ray =
        integral_ray(with_indicators_at(structure_.problem, found.y), outcome.ray);
    Result result{.status = Status::kUnbounded,
                  .y = postsolve_.restore(found.y),
                  .ray = ray.empty() ? ray : postsolve_.restore(ray, 0)};
    if (!ray.empty() && check_point(original_, result.y).worst <= options_.feasibility &&
        is_integral_improving_ray(with_indicators_at(original_, result.y), result.ray))
      unbounded_ = std::move(result);
  }
  if (!found.objective && found.status != Status::kInaccurate) stop_ = found.status;
  // The part stays open if a checkpoint may have to show it again.
  if (unbounded_ || stop_) return tree_.push({});
  tree_.close(-kInfinity);
  trouble_ = "a relaxation is unbounded, but no solution with a ray of whole steps was found";
}

double Search::bound() const {
  double least = tree_.bound();
  for (const WorkerSlot& slot : slots_) {
    if (slot.node) least = std::min(least, incumbent_.round_up(slot.node->bound));
  }
  return least;
}

std::int64_t Search::iterations() const {
  std::int64_t total = 0;
  for (const WorkerSlot& slot : slots_) total += slot.iterations;
  return total;
}

void Search::report(Lock& lock) {
  if (!options_.callback) return;
  const double least = bound();
  const std::shared_ptr<const Incumbent::Solution> best = incumbent_.solution();
  const Progress progress{
      .objective = best ? original_.objective(best->original) : incumbent_.sign() * kInfinity,
      .bound = incumbent_.sign() * least,
      .y = best ? std::span(best->original) : std::span<const double>(),
      .nodes = nodes_,
      .open_nodes =
          tree_.open_count() + std::count_if(slots_.begin(), slots_.end(),
                                             [](const WorkerSlot& slot) { return slot.node; }),
      .iterations = iterations(),
      .seconds = first().monitor.watch.seconds()};
  lock.unlock();
  const bool goes_on = options_.callback(progress);
  lock.lock();
  // A pause for work must not hide the request.
  if (!goes_on && (!stop_ || stop_ == Status::kIterationLimit)) stop_ = Status::kInterrupted;
}

Tally Search::tally() const {
  Tally tally = slots_.front().worker->engine.state.tally;
  return tally += of_helpers_;
}

Result Search::conclude() {
  if (!lost_by_.empty()) return lost_debug_solution(lost_by_);
  Result result = unbounded_.value_or(Result());
  result.nodes = nodes_;
  if (incumbent_.exists() && !unbounded_) result.y = incumbent_.solution()->original;
  if (incumbent_.exists() || unbounded_) {
    result.objective = original_.objective(result.y);
    result.max_violation = check_point(original_, result.y).worst;
  }
  if (unbounded_) return result;
  const double least = bound();
  if (std::isfinite(least)) result.bound = incumbent_.sign() * least;
  if (result.bound && result.objective) result.gap = relative_gap(incumbent_.value(), least);
  if (least == kInfinity) {
    result.status = Status::kInfeasible;
  } else if (result.gap && *result.gap <= options_.gap + 1e-15) {
    result.status = Status::kOptimal;
  } else if (stop_) {
    result.status = *stop_;
    if (result.status == Status::kMemoryLimit) result.reason = trouble_;
  } else {
    result.reason =
        trouble_.empty() ? "a node could not be solved to the gap" : "at a node, " + trouble_;
  }
  return result;
}

}  // namespace pierce::internal
