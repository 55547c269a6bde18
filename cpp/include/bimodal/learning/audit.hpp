// A hook for checks of what the solver learns. An unsound clause has no other sign.
#pragma once

#include <span>
#include <vector>

#include "bimodal/engine/atom.hpp"

namespace bimodal::detail {

class Audit {
  public:
    virtual ~Audit() = default;

    /// A propagator has given these atoms as its reason.
    virtual void explained(std::vector<Atom>& /*atoms*/) {}

    /// No solution that is still wanted satisfies all these atoms.
    virtual void learned(std::span<const Atom> nogood) = 0;
};

}  // namespace bimodal::detail
