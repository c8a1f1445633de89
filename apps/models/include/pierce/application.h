#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "pierce/problem.h"
#include "pierce/result.h"

namespace pierce::models {

/// A task from an application as a problem, and the way back from the problem's points. It holds
/// copies of all that it needs. The builders that return it throw InputError for bad data.
template <class Answer>
struct Application {
  /// Its objective is the application's own, in the caller's units.
  Problem problem{};
  /// Looks for a feasible point, for `Solver::set_start`. Empty if it finds none.
  std::function<std::vector<double>()> find_start = [] { return std::vector<double>(); };
  /// A feasible point in the application's terms, with its values recomputed from the data.
  std::function<Answer(std::span<const double> y)> answer{};
  /// Why a status, with its point if it has one, does not hold for the application although it
  /// does for `problem`. Empty if it holds.
  std::function<std::string(Status, std::span<const double> y)> find_fault =
      [](Status, std::span<const double>) { return std::string(); };
};

}  // namespace pierce::models
