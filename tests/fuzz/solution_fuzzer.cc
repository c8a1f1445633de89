#include "model/formats/solution_file.h"
#include "tests/fuzz/harness.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  namespace internal = pierce::internal;
  constexpr int kVariables = 2;
  return internal::fuzz(bytes, size, [](internal::LineReader& reader) {
    const internal::SdpaLayout layout = {{2, 0}, {-3}, {40, 1}};
    pierce::Problem problem;
    for (int j = 0; j < kVariables; ++j) problem.add_variable();
    problem.add_cone({pierce::ConeKind::kSecondOrder, {{}, {}}});
    const internal::SolutionFile solution = read_solution(reader, problem, layout);
    internal::insist(solution.y.size() == kVariables, "the point has the wrong length");
  });
}
