// How the proofs are told to the user.
#pragma once

#include "model/verify/proofs.h"

namespace pierce::internal {

inline constexpr const char* kNoPoint = "there is none";
inline constexpr const char* kRayIsNotVerified =
    "there is none, and a ray is only checked to 1e-11";
inline constexpr const char* kNoMultipliers = "there are no multipliers";
inline constexpr const char* kTreeIsNotVerified =
    "it rests on the search tree, which has no exact proof";

Verification to_verification(const Problem& problem, const PointProof& point,
                             const BoundProof& bound);
Verification to_verification(const BoundProof& contradiction);

}  // namespace pierce::internal
