// Writes the plainest SDPA, which every program reads: no comments after the top, the upper
// triangle, no zeros, and one diagonal block in the last place.

#include <span>
#include <utility>
#include <vector>

#include "model/formats/sdpa_layout.h"
#include "model/formats/writers.h"
#include "model/storage/block_entries.h"

namespace pierce::internal {
namespace {

// The matrices F0, F1, ... of a problem as SDPA has them: F0 has the opposite sign.
class SdpaMatrices {
 public:
  SdpaMatrices(const Problem& problem, const SdpaLayout& layout)
      : problem_(problem), parts_(problem.variable_count() + 1) {
    for (int b = 0; b < std::ssize(layout); ++b) {
      if (!layout[b].diagonal()) {
        for (const StoredMatrix& matrix : stored_matrices(problem.blocks()[b].data())) {
          parts_[matrix.variable + 1].blocks.emplace_back(b, matrix);
        }
      }
      for (const Inequality& inequality : layout[b].inequalities) {
        const Affine function = to_affine(inequality, problem);
        const int at = inequality.position;
        if (function.constant != 0) parts_[0].diagonal.push_back({at, at, function.constant});
        for (const Term& term : function.terms) {
          parts_[term.variable + 1].diagonal.push_back({at, at, term.coefficient});
        }
      }
    }
  }

  // Calls visit(block, entry) for the lower triangles of one matrix, block by block.
  template <class Visit>
  void for_each(int matrix, const Visit& visit) const {
    const double sign = matrix == 0 ? -1 : 1;
    const auto give = [&](int block, const Entry& entry) {
      visit(block, Entry{entry.row, entry.column, sign * entry.value});
    };
    for (const auto& part : parts_[matrix].blocks) {
      for_each_entry(problem_.blocks()[part.first].data(), part.second,
                     [&](const Entry& entry) { give(part.first, entry); });
    }
    for (const Entry& entry : parts_[matrix].diagonal) give(std::ssize(problem_.blocks()), entry);
  }

 private:
  struct Parts {
    std::vector<std::pair<int, StoredMatrix>> blocks;
    std::vector<Entry> diagonal;
  };

  const Problem& problem_;
  std::vector<Parts> parts_;
};

void write_header(const Problem& problem, const SdpaLayout& layout, OutputFile& out) {
  out.print("{}\n{}\n", problem.variable_count(), layout.size());
  for (const SdpaBlock& block : layout)
    out.print("{}{}", &block == &layout[0] ? "" : " ", block.size);
  out.write("\n");
  for (int v = 0; v < problem.variable_count(); ++v) {
    out.print("{}{}", v == 0 ? "" : " ", problem.variables()[v].cost);
  }
  out.write("\n");
}

void write_indicators(const Problem& problem, const SdpaLayout& layout, OutputFile& out) {
  if (layout.empty()) return;
  for (const Inequality& inequality : layout.back().inequalities) {
    if (inequality.row < 0) continue;
    const int at = inequality.position + 1;
    if (const int indicator = problem.rows()[inequality.row].indicator; indicator >= 0) {
      out.write_entry({-(indicator + 1), static_cast<int>(layout.size()), at, at}, 1);
    }
  }
}

void write_braced(std::span<const double> values, OutputFile& out) {
  for (std::size_t i = 0; i < values.size(); ++i) out.print("{}{}", i == 0 ? "{" : ", ", values[i]);
  out.write("}\n");
}

void write_dense_matrix(const SdpaMatrices& matrices, int matrix, const SdpaLayout& layout,
                        OutputFile& out) {
  std::vector<std::vector<double>> blocks;
  for (const SdpaBlock& block : layout) {
    blocks.emplace_back(std::size_t(block.order()) * (block.diagonal() ? 1 : block.order()));
  }
  matrices.for_each(matrix, [&](int b, const Entry& entry) {
    const std::size_t step = layout[b].diagonal() ? 0 : layout[b].order();
    blocks[b][entry.row * step + entry.column] = entry.value;
    blocks[b][entry.column * step + entry.row] = entry.value;
  });
  out.write("{\n");
  for (std::size_t b = 0; b < layout.size(); ++b) {
    const std::size_t order = layout[b].order();
    if (!layout[b].diagonal()) out.write("{\n");
    for (std::size_t first = 0; first < blocks[b].size(); first += order) {
      write_braced(std::span(blocks[b]).subspan(first, order), out);
    }
    if (!layout[b].diagonal()) out.write("}\n");
  }
  out.write("}\n");
}

void write_integers(const Problem& problem, OutputFile& out) {
  bool opened = false;
  for (int v = 0; v < problem.variable_count(); ++v) {
    if (!problem.variables()[v].integer) continue;
    if (!std::exchange(opened, true)) out.write("*INTEGER\n");
    out.print("*{}\n", v + 1);
  }
}

}  // namespace

void write_sdpa(const Problem& problem, Format format, OutputFile& out) {
  const SdpaLayout layout = standard_layout(problem);
  const SdpaMatrices matrices(problem, layout);
  write_header(problem, layout, out);
  for (int matrix = 0; matrix <= problem.variable_count(); ++matrix) {
    if (format == Format::kDenseSdpa) {
      write_dense_matrix(matrices, matrix, layout, out);
    } else {
      matrices.for_each(matrix, [&](int block, const Entry& entry) {
        out.write_entry({matrix, block + 1, entry.column + 1, entry.row + 1}, entry.value);
      });
    }
  }
  write_indicators(problem, layout, out);
  write_integers(problem, out);
}

}  // namespace pierce::internal
