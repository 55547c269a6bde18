// One harness for every constraint. A case says how to post the constraint and which tuples satisfy
// it; the harness prunes and backtracks at random, and holds the domains against an oracle.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <functional>
#include <set>
#include <vector>

#include "bimodal/definitions.hpp"
#include "bimodal/post/globals/all_different.hpp"
#include "bimodal/post/globals/cardinality.hpp"
#include "bimodal/post/globals/circuit.hpp"
#include "bimodal/post/globals/cumulative.hpp"
#include "bimodal/post/globals/inverse.hpp"
#include "bimodal/post/globals/lex.hpp"
#include "bimodal/post/globals/table.hpp"
#include "bimodal/search/path.hpp"
#include "explanation_check.hpp"
#include "posted.hpp"

namespace bimodal::testing {

class Walk {
  public:
    Walk(Engine& engine, Views variables, Oracle oracle, Strength strength, Random& random)
        : engine_(engine),
          variables_(std::move(variables)),
          oracle_(std::move(oracle)),
          strength_(strength),
          random_(random) {}

    /// `initial` are the domains before the constraint was posted.
    void run(const Sets& initial, int steps, ExplanationCheck* explanations = nullptr) {
        if (!judge(initial, engine_.start())) return;
        explanations_ = explanations;
        if (explanations != nullptr) explanations->note_root();
        std::vector<Sets> history;
        for (int step = 0; step < steps; ++step) {
            const Sets now = values_in(engine_.store(), variables_);
            const bool stuck =
                std::ranges::all_of(now, [](const auto& values) { return values.size() == 1; });
            if (stuck && history.empty()) return;
            bool back = stuck || (!history.empty() && random_.chance(0.15));
            if (!back) {
                // As in search, a change goes on a new level, or on the one that a backtrack left.
                if (history.empty() || random_.chance(0.8)) {
                    history.push_back(now);
                    engine_.push_level();
                }
                back = !change(now);
            }
            for (; back; back = !history.empty() && random_.chance(0.3)) {
                engine_.pop_level();
                REQUIRE(values_in(engine_.store(), variables_) == history.back());
                history.pop_back();
            }
        }
    }

  private:
    /// Makes one change or a few, to the store and to a plain copy, and propagates.
    bool change(Sets domains) {
        if (explanations_ != nullptr) explanations_->note_start();
        for (Index count = random_.chance(0.7) ? 1 : 1 + random_.below(12); count > 0; --count) {
            const Index k = random_.below(length(variables_));
            std::vector<Value>& values = domains[k];
            if (values.size() == 1 || engine_.store().size(variables_[k]) != values.size())
                continue;
            const Index at = random_.below(length(values));
            const Value value = values[at];
            const Index kind = random_.below(8);
            Store& store = engine_.store();
            if (kind < 2) {
                REQUIRE(store.assign(variables_[k], value));
                values.assign(1, value);
            } else if (kind == 2) {
                REQUIRE(store.set_min(variables_[k], value));
                values.erase(values.begin(), values.begin() + at);
            } else if (kind == 3) {
                REQUIRE(store.set_max(variables_[k], value));
                values.resize(at + 1);
            } else {
                REQUIRE(store.remove(variables_[k], value));
                values.erase(values.begin() + at);
            }
        }
        const bool consistent = engine_.propagate();
        if (explanations_ != nullptr) explanations_->check(consistent, random_);
        return judge(domains, consistent);
    }

    [[nodiscard]] bool judge(const Sets& before, bool consistent) const {
        const Sets supported = oracle_(before);
        if (!consistent) {
            REQUIRE_MESSAGE(supported[0].empty(), "failed although there is a solution");
            return false;
        }
        const Sets after = values_in(engine_.store(), variables_);
        const bool assigned =
            std::ranges::all_of(after, [](const auto& values) { return values.size() == 1; });
        if (strength_ == Strength::Domain || assigned) REQUIRE(after == supported);
        for (std::size_t k = 0; k < after.size(); ++k) {
            REQUIRE_MESSAGE(std::ranges::includes(after[k], supported[k]), "a solution was lost");
            REQUIRE_MESSAGE(std::ranges::includes(before[k], after[k]), "a domain grew");
        }
        if (strength_ == Strength::Bounds) check_bounds(after);
        return true;
    }

    void check_bounds(Sets hulls) const {
        for (auto& values : hulls) {
            const Range hull{values.front(), values.back()};
            values.clear();
            for_each_in({&hull, 1}, [&](Value value) { values.push_back(value); });
        }
        const Sets supported = oracle_(hulls);
        for (std::size_t k = 0; k < hulls.size(); ++k) {
            REQUIRE(!supported[k].empty());
            REQUIRE(Range{supported[k].front(), supported[k].back()} ==
                    Range{hulls[k].front(), hulls[k].back()});
        }
    }

    Engine& engine_;
    Views variables_;
    Oracle oracle_;
    Strength strength_;
    Random& random_;
    ExplanationCheck* explanations_ = nullptr;
};

/// With a variable in two places a propagator may have no explanation of its own.
inline void require_sound(const ExplanationCheck& check, bool repeats) {
    REQUIRE(check.tally().untrue == 0);
    REQUIRE(check.tally().unsound == 0);
    if (!repeats) REQUIRE(check.tally().generic == 0);
}

inline constexpr std::array kRepresentations{Representation::Bitset, Representation::SparseSet,
                                             Representation::Interval};

struct Case {
    Sets domains;
    std::function<void(Builder&, const Views&)> post;
    std::function<bool(const Tuple&)> is_solution;
    Strength strength = Strength::Sound;
    bool repeats = false;  // a variable
};

/// Checks `count` seeded cases on each representation, through the whole compiler; and each case
/// once more with learning, on one of them.
inline void check_cases(int count, const std::function<Case(Random&)>& make_case) {
    for (int seed = 0; seed < seeds(count); ++seed) {
        for (const DomainKind kind : {DomainKind::Auto, DomainKind::SparseSet, kOnlyIntervals}) {
            CAPTURE(seed);
            CAPTURE(kind);
            Random random(seed);
            const Case test = make_case(random);
            Builder builder;
            Views variables;
            for (const auto& values : test.domains)
                variables.push_back(builder.edit().add_variable(set_of(values)));
            test.post(builder, variables);
            Watchdog watchdog;
            // With views off, each variable of the case is one of the store's, or a constant.
            const Posted compiled(builder.data(), watchdog, {kind, false});
            for (View& x : variables) x = compiled.locate(x);
            Walk(compiled.engine(), variables, brute_force(test.is_solution), test.strength, random)
                .run(test.domains, 25);
            if (kind != std::array{DomainKind::Auto, kOnlyIntervals, DomainKind::Auto,
                                   DomainKind::SparseSet}[seed % 4])
                continue;
            const Posted learning(builder.data(), watchdog, {kind, false}, EngineKind::Learning);
            const Posted twin(builder.data(), watchdog, {kind, false});
            const bool has_helpers = twin.engine().store().count() >
                                     std::ranges::count_if(variables, [&](const View& x) {
                                         return !twin.engine().store().fixed(x);
                                     }) + 1;
            const Oracle oracle = brute_force(test.is_solution);
            ExplanationCheck check(learning.engine(), *learning.clauses(), variables, oracle,
                                   has_helpers ? &twin.engine() : nullptr);
            Walk(learning.engine(), variables, oracle, test.strength, random)
                .run(test.domains, 25, &check);
            require_sound(check, test.repeats);
        }
    }
}

}  // namespace bimodal::testing
