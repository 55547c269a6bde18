// Where values are only told apart, as colours are, any solution can be relabelled so that one
// clique has the first values in order. It keeps one optimum.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

class ValueOrderer {
  public:
    explicit ValueOrderer(NormalForm& form) : form_(form), flat_(form.flat) {}

    bool run() {
        const Primitive* clique = nullptr;
        for (const Primitive& own : flat_.primitives) {
            if (is_clique(own) && (clique == nullptr || own.args.size() > clique->args.size()))
                clique = &own;
        }
        if (clique == nullptr) return false;
        values_ = flat_.hull(clique->args[0].var);
        if (values_.size() < clique->args.size() || !are_only_told_apart()) return false;
        for (Index k = 0; k < length(clique->args); ++k)
            flat_.restrict(clique->args[k], Range{values_.low + k, values_.low + k});
        return true;
    }

  private:
    static bool is_plain(const View& term) { return !is_constant(term) && term == View{term.var}; }

    static bool is_clique(const Primitive& own) {
        return own.op == Op::AllDifferent && own.values().empty() &&
               std::ranges::all_of(own.args, is_plain);
    }

    /// Of all variables in cliques or in comparisons for equality.
    bool are_only_told_apart() {
        std::vector<Index> uses(flat_.variable_count());
        for (const Primitive& own : flat_.primitives) {
            for (const View& term : is_clique(own) ? own.args : Views()) ++uses[term.var];
        }
        for (const FlatLinear& linear : flat_.linears) {
            if (!linear.equality || linear.summands.size() != 2 || linear.constant != 0 ||
                linear.summands[0].coefficient != -linear.summands[1].coefficient)
                continue;
            for (const Summand summand : linear.summands) ++uses[summand.var];
        }
        for (const Primitive& own : flat_.primitives) {
            if (!is_minimised_maximum(own, uses)) continue;
            for (const View& term : own.args) ++uses[term.var];
        }
        for (VarId x = 1; x < flat_.variable_count(); ++x) {
            if (uses[x] > 0 && (uses[x] != form_.uses()[x] || flat_.hull(x) != values_ ||
                                flat_.domain(x).size() > 1))
                return false;
        }
        return true;
    }

    /// Taking the first values never raises the maximum of all.
    bool is_minimised_maximum(const Primitive& own, const std::vector<Index>& uses) {
        if (own.op != Op::Max || !flat_.cost || flat_.cost->var != own.result.var ||
            (flat_.cost->scale > 0) != (own.result.scale > 0) || magnitude(own.result.scale) != 1 ||
            form_.uses()[own.result.var] != 2 || flat_.domain(own.result.var).size() > 1 ||
            flat_.bounds(own.result).low > values_.low || !std::ranges::all_of(own.args, is_plain))
            return false;
        std::vector<bool> is_argument(uses.size());
        for (const View& term : own.args) is_argument[term.var] = true;
        for (VarId x = 1; x < length(uses); ++x) {
            if (uses[x] > 0 && !is_argument[x]) return false;
        }
        return true;
    }

    NormalForm& form_;
    FlatModel& flat_;
    Range values_{0, 0};
};

/// A hint would have to be relabelled too. Without a cost, the seed is to choose the solution.
inline bool order_interchangeable_values(NormalForm& form) {
    const FlatModel& flat = form.flat;
    return form.keeps == Keeps::Optimum && flat.hints.empty() && flat.cost &&
           ValueOrderer(form).run();
}

}  // namespace bimodal::detail
