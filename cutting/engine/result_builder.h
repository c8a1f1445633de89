// Turns what the engine has found into the user's result. Nothing is claimed that fails the check.
#pragma once

#include "cutting/engine/engine.h"
#include "pierce/relaxation.h"

namespace pierce::internal {

RelaxationResult build_result(Engine& engine, const Goal& goal, const BestKnown& best);

}  // namespace pierce::internal
