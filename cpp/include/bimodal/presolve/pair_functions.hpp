// Functions whose one argument is a sum over one or two variables, such as `table[x, y]` or
// `abs(x - y)`.
#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <optional>
#include <vector>

#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

struct PairFunction {
    Index primitive;
    Index equation;                 // that defines the argument; or kNone
    std::vector<Summand> summands;  // the heavier first; with the constant they are the argument
    Wide constant;
};

/// Of a simplified model, as it is when this is made.
class PairFunctions {
  public:
    explicit PairFunctions(const FlatModel& flat) : flat_(flat) {
        for (Index k = 0; k < length(flat.linears); ++k) {
            const FlatLinear& linear = flat.linears[k];
            if (linear.summands.size() != 3 || !linear.equality || linear.boolean != constant(1))
                continue;
            for (const Summand summand : linear.summands) equations_[summand.var] = k;
        }
    }

    /// Empty unless an equation gives the primitive's argument by two variables.
    [[nodiscard]] std::optional<PairFunction> of(Index primitive) const {
        const View argument = flat_.primitives[primitive].args[0];
        const auto equation = equations_.find(argument.var);
        if (equation == equations_.end() || magnitude(argument.scale) != 1) return std::nullopt;
        const FlatLinear& linear = flat_.linears[equation->second];
        const Value factor =
            -argument.scale *
            std::ranges::find(linear.summands, argument.var, &Summand::var)->coefficient;
        if (magnitude(factor) != 1) return std::nullopt;
        PairFunction pair{
            primitive, equation->second, {}, argument.offset + factor * linear.constant};
        for (const auto [x, coefficient] : linear.summands) {
            if (x != argument.var) pair.summands.push_back({x, factor * coefficient});
        }
        std::ranges::sort(pair.summands, std::greater{}, &Summand::coefficient);
        return pair;
    }

  private:
    const FlatModel& flat_;
    std::map<VarId, Index> equations_;  // by each of three variables
};

}  // namespace bimodal::detail
