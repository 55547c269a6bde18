// What a constraint that has solved a relaxation of the problem can tell the search.
#pragma once

#include <optional>
#include <vector>

#include "bimodal/engine/store.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class Guide {
  public:
    virtual ~Guide() = default;

    /// The value to try first for the variable, if it has one in mind.
    [[nodiscard]] virtual std::optional<Value> suggest(VarId /*x*/) const { return std::nullopt; }

    /// At a fixpoint: values to try all at once. None if it has nothing new.
    virtual std::vector<Atom> propose(Store& store, Random& random) = 0;
};

}  // namespace bimodal::detail
