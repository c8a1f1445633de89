#pragma once

namespace pierce::internal {

/// Lets a part of the search take a share of the work that grows with its success.
class Budget {
 public:
  /// The share goes from the first figure, if no call succeeds, to the second, if all do.
  Budget(double least_share, double most_share) : least_(least_share), most_(most_share) {}

  bool allows(double total_work) const {
    return work_ <= (least_ + (most_ - least_) * (successes_ + 1) / (calls_ + 2)) * total_work;
  }
  void book(double work, bool has_succeeded) {
    work_ += work;
    ++calls_;
    successes_ += has_succeeded;
  }

 private:
  double least_, most_;
  double work_ = 0;
  double calls_ = 0;
  double successes_ = 0;
};

}  // namespace pierce::internal
