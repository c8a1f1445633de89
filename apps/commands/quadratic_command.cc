#include <utility>

#include "apps/commands/application_command.h"
#include "apps/formats/qplib_file.h"

namespace pierce::internal {
namespace {

JsonTree describe_point(const models::BinaryPoint& point, const std::vector<std::string>& names,
                        const Console& console) {
  std::vector<std::string> ones;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (point.x[i] == 1) ones.push_back(names[i]);
  }
  console.field("from the data", show_value(point.objective));
  print_words(console, "ones", ones);
  return JsonTree()
      .set("objective", point.objective)
      .set("x", JsonTree::list_of(point.x))
      .set("ones", JsonTree::list_of(ones));
}

}  // namespace

int run_quadratic(const ApplicationArguments& arguments) {
  return run_application(arguments, "quadratic", [&](const FileOpener& open) -> Subject {
    QplibFile file = read_qplib(open(arguments.solve.input.path));
    try {
      auto built = models::binary_quadratic(file.program);
      return {.problem = std::move(built.problem),
              .find_start = std::move(built.find_start),
              .describe = [answer = std::move(built.answer), names = std::move(file.names)](
                              auto y, const Console& console) {
                return describe_point(answer(y), names, console);
              }};
    } catch (const InputError& error) {
      blame_input(arguments, error);
    }
  });
}

}  // namespace pierce::internal
