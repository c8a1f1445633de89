// The grammar of `pierce generate`.

#include "apps/cli/files.h"
#include "apps/cli/flags.h"
#include "pierce/models.h"

namespace pierce::internal {
namespace {

// All that the families can be told. Each takes the flags that it has a use for.
struct FamilyArguments {
  int order = 100;
  int variables = 10;
  std::uint64_t seed = 0;
  int factor = 1;
  models::HighFeasibility high_feasibility;
  models::RandomMisdp misdp;
  models::RandomRegression regression;
  int columns = 4;
  int rows = 3;
  int load_cases = 1;
  int members = 20;  // nodes or items
  int parts = 3;
  bool lowest = false;
  Input input;
  Output output;
};

struct Family {
  Family& with_sizes() {
    add_count(command, "-n,--order", arguments.order, "Order of the block");
    add_count(command, "-k,--variables", arguments.variables, "Number of variables");
    return *this;
  }
  Family& with_count(const std::string& flag, int FamilyArguments::*count,
                     const std::string& help) {
    add_count(command, flag, arguments.*count, help);
    return *this;
  }
  Family& with_regression() {
    models::RandomRegression& settings = arguments.regression;
    add_count(command, "-m,--rows", settings.rows, "Rows of the matrix");
    add_count(command, "-n,--columns", settings.columns, "Columns of the matrix");
    add_count(command, "-k,--nonzeros", settings.nonzeros, "Most nonzeros of the vector");
    command.add_flag("--binary-matrix", settings.binary_matrix, "A matrix of zeros and ones");
    add_count(command, "--seed", settings.seed, "Seed of the random data");
    return *this;
  }
  Family& with_seed() {
    add_count(command, "--seed", arguments.seed, "Seed of the random data");
    return *this;
  }

  CLI::App& command;
  FamilyArguments& arguments;
};

enum class Source { kSeed, kFile };

Family add_family(CLI::App& generate, const std::string& name, const std::string& help,
                  Action& action, Problem (*build)(const FamilyArguments&),
                  Source source = Source::kSeed) {
  const auto [command, arguments] =
      add_command<FamilyArguments>(generate, name, help, action, [build](const FamilyArguments& a) {
        return run_generate([&] { return build(a); }, a.input.path, a.output);
      });
  if (source == Source::kFile) add_input(command, arguments.input);
  add_output(command, arguments.output);
  return {command, arguments};
}

void add_high_feasibility(CLI::App& generate, Action& action) {
  using Domain = models::HighFeasibility::Domain;
  Family family =
      add_family(generate, "high-feasibility", "Dense singular PSD matrices (Porumbel 5.3)", action,
                 [](const FamilyArguments& a) {
                   models::HighFeasibility settings = a.high_feasibility;
                   settings.order = a.order;
                   settings.variables = a.variables;
                   settings.seed = a.seed;
                   return models::high_feasibility(settings);
                 });
  CLI::App& command = family.with_sizes().with_seed().command;
  models::HighFeasibility& settings = family.arguments.high_feasibility;
  CLI::Option* binary = command.add_flag_callback(
      "--binary", [&settings] { settings.domain = Domain::kBinary; }, "Binary variables (5.6)");
  command
      .add_flag_callback(
          "--free", [&settings] { settings.domain = Domain::kFree; }, "Free variables")
      ->excludes(binary);
  command.add_flag("--with-rows", settings.rows, "Add the inequalities and the equation of 5.4");
  command.add_flag("--as-printed", settings.independent_null_spaces,
                   "Draw the null spaces independently, which forces nearly every y to 0");
}

void add_random_misdp(CLI::App& generate, Action& action) {
  Family family =
      add_family(generate, "random-misdp", "Kobayashi and Takano's random MISDPs", action,
                 [](const FamilyArguments& a) { return models::random_misdp(a.misdp); });
  CLI::App& command = family.command;
  models::RandomMisdp& settings = family.arguments.misdp;
  add_count(command, "-n,--order", settings.order, "Order of the block");
  add_count(command, "--binaries", settings.binaries, "Number of binary variables");
  add_count(command, "--continuous", settings.continuous, "Number of continuous variables");
  add_count(command, "--seed", settings.seed, "Seed of the random data");
  add_text(command, "--slack", "VALUE",
           fmt::format("How far inside the cone the planted point lies [{}]", settings.slack),
           [&settings](const std::string& text) { settings.slack = parse_share("--slack", text); });
  command.add_flag("--rank-one", settings.rank_one, "PSD matrices of rank one");
}

void add_application_families(CLI::App& generate, Action& action) {
  using Arguments = const FamilyArguments&;
  add_family(
      generate, "truss", "The lightest cantilever on a grid, under random loads", action,
      [](Arguments a) { return models::random_truss(a.columns, a.rows, a.load_cases, a.seed); })
      .with_count("--columns", &FamilyArguments::columns, "Columns of nodes")
      .with_count("--rows", &FamilyArguments::rows, "Rows of nodes")
      .with_count("--load-cases", &FamilyArguments::load_cases, "Number of load cases")
      .with_seed();
  add_family(generate, "partition", "Minimum k-partition of a random graph, in even parts", action,
             [](Arguments a) { return models::random_partition(a.members, a.parts, a.seed); })
      .with_count("-n,--nodes", &FamilyArguments::members, "Number of nodes")
      .with_count("-k,--parts", &FamilyArguments::parts, "Number of parts")
      .with_seed();
  add_family(generate, "maxcut", "Exact max-cut of a complete graph (Mars)", action,
             [](Arguments a) { return models::random_maxcut(a.members, a.seed); })
      .with_count("-n,--nodes", &FamilyArguments::members, "Number of nodes")
      .with_seed();
  add_family(generate, "sparse-least-squares", "Ridge regression with few nonzeros", action,
             [](Arguments a) { return models::random_sparse_least_squares(a.regression); })
      .with_regression();
  Family eigenvalue =
      add_family(generate, "sparse-eigenvalue", "The highest sparse eigenvalue of A'A", action,
                 [](Arguments a) {
                   return models::random_sparse_eigenvalue(
                       a.regression, a.lowest ? Sense::kMinimize : Sense::kMaximize);
                 });
  eigenvalue.with_regression().command.add_flag("--lowest", eigenvalue.arguments.lowest,
                                                "The lowest one instead");
  add_family(generate, "boolean-least-squares", "Least squares with few ones (de Roux et al.)",
             action, [](Arguments a) { return models::random_boolean_least_squares(a.regression); })
      .with_regression();
  add_family(generate, "quadratic-knapsack", "Pisinger's knapsacks (de Roux et al.)", action,
             [](Arguments a) { return models::random_quadratic_knapsack(a.members, a.seed); })
      .with_count("-n,--items", &FamilyArguments::members, "Number of items")
      .with_seed();
}

}  // namespace

void add_generate(CLI::App& app, Action& action) {
  using Arguments = const FamilyArguments&;
  CLI::App& generate = *app.add_subcommand("generate", "Write a problem of a known family");
  generate.require_subcommand(0, 1);
  add_family(generate, "modular", "Dense matrices of digits (Porumbel 5.2)", action,
             [](Arguments a) { return models::modular(a.order, a.variables); })
      .with_sizes();
  add_high_feasibility(generate, action);
  add_family(generate, "grouped-maxcut",
             "Max-cut's relaxation, with the vertices in k groups (Porumbel's appendix)", action,
             [](Arguments a) { return models::grouped_maxcut(a.order, a.variables, a.seed); })
      .with_sizes()
      .with_seed();
  add_random_misdp(generate, action);
  add_family(generate, "random-dense", "Dense Gaussian matrices and free variables", action,
             [](Arguments a) { return models::random_dense(a.order, a.variables, a.seed); })
      .with_sizes()
      .with_seed();
  add_application_families(generate, action);
  add_family(
      generate, "densified", "FILE in a random orthonormal basis (Porumbel 5.1)", action,
      [](Arguments a) { return models::densified(load_one(a.input), a.seed); }, Source::kFile)
      .with_seed();
  const Family compressed = add_family(
      generate, "compressed", "FILE with consecutive variables merged (Porumbel's Remark 5.A)",
      action, [](Arguments a) { return models::compressed(load_one(a.input), a.factor); },
      Source::kFile);
  add_count(compressed.command, "--factor", compressed.arguments.factor,
            "Variables that become one");
}

}  // namespace pierce::internal
