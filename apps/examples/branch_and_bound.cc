// Runs the search of branch_and_bound.h on the file that is named, or else finds the point with
// whole coordinates in a disc of radius 7.5 that maximises 2 x + 3 y.
#include "branch_and_bound.h"

#include <pierce/io.h>

#include <iostream>

namespace {

pierce::Problem disc_problem() {
  pierce::Problem problem;
  problem.set_sense(pierce::Sense::kMaximize);
  const int x = problem.add_variable({.cost = 2, .integer = true});
  const int y = problem.add_variable({.cost = 3, .integer = true});
  pierce::BlockBuilder disc(2);  // [7.5 + x, y; y, 7.5 - x] is PSD
  disc.add_entry(pierce::kConstant, 0, 0, 7.5);
  disc.add_entry(pierce::kConstant, 1, 1, 7.5);
  disc.add_entry(x, 0, 0, 1);
  disc.add_entry(x, 1, 1, -1);
  disc.add_entry(y, 1, 0, 1);
  problem.add_block(disc.build());
  return problem;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc > 2 || (argc == 2 && std::string(argv[1]).starts_with("--")))
    throw std::runtime_error("usage: branch_and_bound [FILE]");
  const BranchAndBound search(argc > 1 ? pierce::read_problem(argv[1]) : disc_problem());
  if (search.best) {
    std::cout << "optimum " << *search.best << " after " << search.nodes << " nodes\n";
  } else {
    std::cout << "infeasible after " << search.nodes << " nodes\n";
  }
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
