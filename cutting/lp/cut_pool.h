// The cuts that are out of the LP for now. They are searched in single precision, and the one that
// has been idle for longest goes first when the pool is full.
#pragma once

#include <functional>
#include <vector>

#include "cutting/lp/row_store.h"
#include "cutting/proof/proof.h"

namespace pierce::internal {

class CutPool {
 public:
  struct Entry {
    CutPtr cut{};
    /// What the cut is divided by to give a row of the LP.
    double scale = 1;
  };

  /// The pool is kept so small that a search takes about this much work.
  void set_capacity(double work) { capacity_ = work; }
  double search_work() const { return store_.pass_work(); }

  void add(Entry entry, const Vector& unit);
  void erase_if(const std::function<bool(const Cut&)>& goes);

  /// Takes out up to `most` cuts that y violates and `accepts` confirms, the deepest first. A cut
  /// that is parallel to a deeper one is dropped for good.
  std::vector<Entry> take_violated(const Vector& y, const Vector& unit, int most,
                                   const std::function<bool(const Entry&)>& accepts);

  template <class Visit>
  void for_each(Visit visit) const {
    for (const Entry& entry : entries_) {
      if (entry.cut) visit(entry.cut);
    }
  }

 private:
  void compact();

  double capacity_ = 3e6;
  std::vector<Entry> entries_;  // without a cut once taken
  RowStore<float> store_;       // of length one, without the constant
  std::vector<float> constants_;
  std::size_t taken_ = 0;
  std::vector<int> columns_;
  std::vector<float> values_;
};

}  // namespace pierce::internal
