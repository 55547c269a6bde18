// What a method may look at, to say whether it applies and what share it asks for.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "bimodal/presolve/presolve.hpp"
#include "bimodal/search/workspace.hpp"

namespace bimodal::detail {

struct Context {
    const Part& part;
    const Progress& progress;
    const Goal* goal = nullptr;  // of the first engine
    SearchSettings search = {};
    bool one_tree = false;  // the search must not restart: it lists solutions, or hands out pieces
    bool may_be_plain = true;  // methods without learning may run
    bool may_learn = false;
    double set_up = 0;  // the work of making an engine

    /// Of the method that is asked: its turns since it last gained.
    double turns_in_vain = 0;

    /// Whether a method may jump about in the tree and hand in whatever it finds.
    [[nodiscard]] bool is_free() const { return search.automatic && !one_tree; }
    [[nodiscard]] bool is_improving() const { return goal->cost && !progress.solution.empty(); }

    /// Whether the bound is less than half the best cost, or the other way round.
    [[nodiscard]] bool is_gap_wide() const {
        return is_improving() &&
               Wide{progress.cost_limit} - progress.bound >
                   std::min(magnitude(progress.cost_limit), magnitude(progress.bound));
    }

    /// Whether plain search has been seen not to run straight through.
    [[nodiscard]] bool is_struggling() const {
        const Effort& plain = progress.without_learning;
        const bool fails_slowly =
            plain.failures >= kSomeFailures / 40.0 && plain.work > 20 * usual_debt();
        return progress.stats.failures >= kSomeFailures || fails_slowly;
    }

    /// For a method with an engine of its own, whose first turn is long.
    [[nodiscard]] double usual_debt() const { return 2 * set_up + kWorkOfALongTurn; }

    /// From 0 to 1. Where explaining takes far longer than propagating, the clauses seldom make up
    /// for it; but an order of two tasks has no other way of being remembered.
    [[nodiscard]] double worth_of_learning() const {
        const Effort& plain = progress.without_learning;
        const Effort& learning = progress.with_learning;
        if (goal->has_orders() || std::min(plain.failures, learning.failures) < kSomeFailures / 4.0)
            return 1;
        const double price = (learning.work / learning.failures) / (plain.work / plain.failures);
        return std::clamp(std::pow(3 / price, 2), 0.1, 1.0);
    }

    /// From 0 to 1. While learned clauses span many levels, no proof of optimality is in sight.
    [[nodiscard]] double hope_of_proof() const {
        constexpr double kLbdOfAProof = 20;
        return is_improving() ? std::clamp(kLbdOfAProof / progress.lbd, 0.2, 1.0) : 1;
    }

    static constexpr std::uint64_t kSomeFailures = 400;
    static constexpr std::int64_t kWorkOfALongTurn = 2'000'000;
};

}  // namespace bimodal::detail
