// Terms that put one injective function on their variables differ just when the variables do. So an
// AllDifferent of `names[x]` or `x * x` is one of `x`. It keeps every solution.
#pragma once

#include <algorithm>
#include <optional>
#include <set>
#include <span>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "bimodal/model/operations.hpp"
#include "bimodal/presolve/booleans/normal_form.hpp"

namespace bimodal::detail {

class SharedLabels {
  public:
    explicit SharedLabels(NormalForm& form) : form_(form), flat_(form.flat) {}

    bool run() {
        for (Index k = 0; k < length(flat_.primitives); ++k) {
            const Primitive& own = flat_.primitives[k];
            const bool is_unary = (own.op == Op::Element && own.constants) ||
                                  (own.op == Op::Times && own.args[0].var == own.args[1].var);
            if (is_unary && own.result == View{own.result.var} && !is_constant(own.result) &&
                size_of(flat_.domain(own.args[0].var)) <= kMostValues)
                functions_.emplace(own.result.var, k);
        }
        for (Primitive& distinct : functions_.empty() ? std::span<Primitive>() : flat_.primitives) {
            if (distinct.op == Op::AllDifferent && distinct.values().empty() &&
                has_shared_labels(distinct.args))
                strip_labels(distinct.args);
        }
        if (stripped_.empty()) return false;
        const Uses uses(flat_, form_.keeps, form_.watchdog);
        for (const VarId result : stripped_) {
            if (uses[result] == 1) leave_to_postsolve(functions_.at(result));
        }
        return true;
    }

  private:
    static constexpr Size kMostValues = 1 << 16;

    [[nodiscard]] const Primitive& function_of(const View& term) const {
        return flat_.primitives[functions_.at(term.var)];
    }

    /// Its result where its variable is x. Empty if that has no solution.
    [[nodiscard]] std::optional<Value> image(const Primitive& function, Value x) const {
        const Value argument = function.args[0].at(x);
        const Wide result = function.op == Op::Times ? Wide{argument} * function.args[1].at(x)
                                                     : function.values()[argument];
        const bool fits = in_range(result) &&
                          holds(flat_.domain(function.result.var), static_cast<Value>(result));
        return fits ? std::optional(static_cast<Value>(result)) : std::nullopt;
    }

    bool has_shared_labels(const Views& terms) {
        if (!std::ranges::all_of(terms,
                                 [&](const View& term) { return functions_.contains(term.var); }))
            return false;
        std::unordered_map<Value, Value> labels;
        std::unordered_set<Value> used;
        bool fits = true;
        for (Index t = 0; t < length(terms) && fits; ++t) {
            const Primitive& function = function_of(terms[t]);
            for_each_in(flat_.domain(function.args[0].var), [&](Value x) {
                form_.watchdog.spend(16);
                const std::optional<Value> result = image(function, x);
                if (!result) return;
                const Value label = terms[t].at(*result);
                const auto [known, is_new] = labels.try_emplace(x, label);
                fits = fits && known->second == label && (!is_new || used.insert(label).second);
            });
        }
        return fits;
    }

    void strip_labels(Views& terms) {
        for (View& term : terms) {
            stripped_.insert(term.var);
            term = {function_of(term).args[0].var};
        }
    }

    void leave_to_postsolve(Index k) {
        const Primitive& function = flat_.primitives[k];
        std::vector<Value> kept;
        for_each_in(flat_.domain(function.args[0].var), [&](Value x) {
            if (image(function, x)) kept.push_back(x);
        });
        flat_.restrict({function.args[0].var}, set_of(kept));
        flat_.remove(function.result.var);
        flat_.postsolve.steps.emplace_back(function);
        form_.strike(~k);
    }

    NormalForm& form_;
    FlatModel& flat_;
    std::unordered_map<VarId, Index> functions_;  // by result
    std::set<VarId> stripped_;
};

inline bool strip_shared_labels(NormalForm& form) { return SharedLabels(form).run(); }

}  // namespace bimodal::detail
