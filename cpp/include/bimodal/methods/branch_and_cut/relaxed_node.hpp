// What the tree and the dives both do at a node.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <vector>

#include "bimodal/methods/branch_and_cut/linear_bound.hpp"
#include "bimodal/search/depth_first.hpp"

namespace bimodal::detail {

class RelaxedNode {
  public:
    RelaxedNode(Workspace& workspace, LinearBound& own)
        : bound(own), workspace_(workspace), tree_(workspace) {}

    LinearBound& bound;

    /// Propagates, solves the relaxation, and propagates what that has pruned.
    LinearBound::Verdict solve() {
        constexpr std::int64_t kWork = 30'000'000;
        using enum LinearBound::Verdict;
        ++workspace_.progress.stats.nodes;
        if (!bound.propagate(workspace_.engine)) return Infeasible;
        const LinearBound::Verdict verdict = bound.tighten(workspace_.goal.cost, kWork);
        refuted_by_relaxation += verdict == Infeasible ? 1 : 0;
        return verdict == Infeasible || !bound.propagate(workspace_.engine) ? Infeasible : verdict;
    }

    [[nodiscard]] std::vector<Index> fractional_columns() const {
        std::vector<Index> fractional;
        for (const Index column : bound.open_columns()) {
            const double value = bound.value(column);
            if (std::abs(value - std::round(value)) < kWhole) continue;
            const Range own = bound.bounds(column);
            if (static_cast<double>(own.low) < value && value < static_cast<double>(own.high))
                fractional.push_back(column);
        }
        return fractional;
    }

    [[nodiscard]] Atom rounded_down(Index column) const {
        return bound.at_most(column, static_cast<Value>(std::floor(bound.value(column))));
    }

    /// As near to the value as the column's bounds allow.
    bool fix(Index column, Value value) {
        const Range own = bound.bounds(column);
        Store& store = workspace_.store;
        return own.low == own.high ||
               ((value >= own.high ||
                 store.enforce(bound.at_most(column, std::max(value, own.low)))) &&
                (value <= own.low ||
                 store.enforce(bound.at_most(column, std::min(value, own.high) - 1).opposite())));
    }

    /// Tries the relaxation's whole values, and searches a little for the other variables.
    bool completes(Budget budget) {
        constexpr std::uint64_t kFailures = 20;
        if (workspace_.brancher.done()) return true;
        Engine& engine = workspace_.engine;
        const Index depth = engine.depth();
        engine.push_level();
        const auto takes_its_value = [&](Index column) {
            return fix(column, std::llround(bound.value(column)));
        };
        if (std::ranges::all_of(bound.open_columns(), takes_its_value) && bound.propagate(engine)) {
            tree_.begin();
            if (tree_.run(budget.until(workspace_.progress.stats.failures + kFailures)) ==
                Outcome::Solution)
                return true;
        }
        engine.pop_to(depth);
        return false;
    }

    std::uint64_t refuted_by_relaxation = 0;

  private:
    Workspace& workspace_;
    DepthFirst tree_;
};

}  // namespace bimodal::detail
