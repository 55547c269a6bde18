// One harness for every constraint. A case says how to post the constraint and which tuples satisfy
// it; the harness prunes and backtracks at random, and holds the domains against an oracle.
#pragma once

#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <functional>
#include <set>
#include <vector>

#include "bimodal/compile/compile.hpp"
#include "bimodal/compile/globals/all_different.hpp"
#include "bimodal/compile/globals/cardinality.hpp"
#include "bimodal/compile/globals/circuit.hpp"
#include "bimodal/compile/globals/cumulative.hpp"
#include "bimodal/compile/globals/inverse.hpp"
#include "bimodal/compile/globals/lex.hpp"
#include "bimodal/compile/globals/table.hpp"
#include "bimodal/definitions.hpp"
#include "bimodal/search/path.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::testing {

using namespace bimodal::detail;  // NOLINT(*-using-namespace)

using Tuple = std::vector<Value>;
using Sets = std::vector<std::vector<Value>>;  // one sorted list for each variable

/// The values that occur in some solution. All lists are empty if there is none.
using Oracle = std::function<Sets(const Sets&)>;

enum class Strength : std::uint8_t {
    Sound,   // loses no solution, and decides an assignment
    Bounds,  // and each bound has a solution within the bounds
    Domain,  // and each value has a solution
};

/// Sanitizers make a case ten times slower, so they get the first third of the seeds.
constexpr int seeds(int count) {
#ifdef BIMODAL_SANITIZED
    return count / 3;
#else
    return count;
#endif
}

inline Value between(Random& random, Value low, Value high) {
    return low + random.below(high - low + 1);
}

inline std::vector<Value> random_values(Random& random, Value low, Value high, double density) {
    std::vector<Value> values;
    for (Value value = low; value <= high; ++value) {
        if (random.chance(density)) values.push_back(value);
    }
    if (values.empty()) values.push_back(between(random, low, high));
    return values;
}

inline Oracle brute_force(const std::function<bool(const Tuple&)>& is_solution) {
    return [is_solution](const Sets& domains) {
        std::vector<std::set<Value>> used(domains.size());
        std::vector<std::size_t> place(domains.size());
        Tuple tuple(domains.size());
        for (std::size_t carry = 0; carry < domains.size();) {
            for (std::size_t k = 0; k < tuple.size(); ++k) tuple[k] = domains[k][place[k]];
            if (is_solution(tuple)) {
                for (std::size_t k = 0; k < tuple.size(); ++k) used[k].insert(tuple[k]);
            }
            for (carry = 0; carry < place.size() && ++place[carry] == domains[carry].size();
                 ++carry)
                place[carry] = 0;
        }
        Sets supported;
        for (const auto& values : used) supported.emplace_back(values.begin(), values.end());
        return supported;
    };
}

inline Sets values_in(const Store& store, const Views& variables) {
    Sets sets;
    for (const View& x : variables) {
        auto& values = sets.emplace_back();
        store.for_each_value(x, [&](Value value) { values.push_back(value); });
        std::ranges::sort(values);
        REQUIRE(values.size() == store.size(x));
    }
    return sets;
}

class Walk {
  public:
    Walk(Engine& engine, Views variables, Oracle oracle, Strength strength, Random& random)
        : engine_(engine),
          variables_(std::move(variables)),
          oracle_(std::move(oracle)),
          strength_(strength),
          random_(random) {}

    /// `initial` are the domains before the constraint was posted.
    void run(const Sets& initial, int steps) {
        if (!judge(initial, engine_.start())) return;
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
        return judge(domains, engine_.propagate());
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
};

inline constexpr std::array kRepresentations{Representation::Bitset, Representation::SparseSet,
                                             Representation::Interval};

struct Case {
    Sets domains;
    std::function<void(Builder&, const Views&)> post;
    std::function<bool(const Tuple&)> is_solution;
    Strength strength = Strength::Sound;
};

/// Checks `count` seeded cases on each representation, through the whole compiler.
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
            const CompiledModel compiled(builder.data(), {}, {kind, false}, watchdog);
            for (View& x : variables) x = compiled.locate(x);
            Walk(compiled.engine(), variables, brute_force(test.is_solution), test.strength, random)
                .run(test.domains, 25);
        }
    }
}

}  // namespace bimodal::testing
