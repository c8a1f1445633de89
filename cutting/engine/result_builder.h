// Turns the engine's findings into the user's result. Nothing is claimed that fails the check.
#pragma once

#include "cutting/core/goal.h"
#include "cutting/core/monitor.h"
#include "cutting/prepare/formulation.h"
#include "pierce/relaxation.h"

namespace pierce::internal {

struct ResultBuilder {
  const Problem& problem;
  const Formulation& formulation;
  const Goal& goal;
  double feasibility;

  RelaxationResult operator()(const BestKnown& found, Monitor& monitor) const;
};

}  // namespace pierce::internal
