// Probes the objective from below: raises the bound to the least cost limit that propagation does
// not refute, and tries short searches there. With GAC, that alone solves a bottleneck assignment.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>

#include "bimodal/methods/context.hpp"
#include "bimodal/search/completion.hpp"

namespace bimodal::detail {

/// It bisects. A limit that is not refuted stays in force for the later trials, which then have
/// less to prune. It needs a heuristic engine.
class Probing final : public Method {
  public:
    Probing(Workspace& workspace, SearchSettings /*settings*/)
        : workspace_(workspace), tree_(workspace), cost_(*workspace.goal.cost) {}

    Outcome run(Budget budget) override {
        if (!workspace_.restart()) return Outcome::Exhausted;
        Progress& progress = workspace_.progress;
        if (budget.is_spent(progress.stats)) return Outcome::Paused;
        if (has_bisected_) return search_near_bound(budget);
        unrefuted_ = std::min({unrefuted_, progress.cost_limit, workspace_.store.max(cost_)});
        const Watchdog& watchdog = workspace_.store.watchdog();
        const std::int64_t began_at = watchdog.spent();
        if (!fits_under(unrefuted_)) return stop();
        // A turn must outweigh getting back to where the last one ended.
        const std::int64_t end =
            watchdog.spent() + 4 * (watchdog.spent() - began_at) + work_of_a_turn_;
        work_of_a_turn_ *= 2;
        while (progress.bound < unrefuted_ && watchdog.spent() < end) {
            const Value limit = step_up(progress.bound, distance(progress.bound, unrefuted_) / 2);
            const bool fits = fits_under(limit);
            workspace_.engine.pop_level();
            if (fits) unrefuted_ = limit;
            if (fits && !obeys(limit)) return stop();
            if (!fits) progress.bound = limit + 1;
        }
        return progress.bound < unrefuted_ ? Outcome::Rested : search_at_bound(budget);
    }

    [[nodiscard]] double score() const override {
        return is_done_ ? 0 : has_bisected_ ? 0.3 / static_cast<double>(patience_) : 1;
    }
    [[nodiscard]] double urgency() const override { return has_bisected_ ? 0 : 1; }

  private:
    static constexpr std::uint64_t kFailuresOfARefutation = 600;
    static constexpr std::uint64_t kMostPatience = 9;

    bool obeys(Value limit) {
        return workspace_.store.set_max(cost_, limit) && workspace_.engine.propagate();
    }

    /// Some propagators sit out deeper down, so there are never more than two levels.
    bool fits_under(Value limit) {
        workspace_.engine.push_level();
        return obeys(limit);
    }

    /// A limit that held before has failed, as a propagator that sat out has now run.
    Outcome stop() {
        is_done_ = true;
        return Outcome::Rested;
    }

    Outcome search_at_bound(Budget budget) {
        has_bisected_ = true;
        // Orders of tasks and long sums are for learning to refute.
        const Goal& goal = workspace_.goal;
        is_done_ = !goal.cost_terms.empty() ||
                   (goal.has_orders() && workspace_.brancher.orders_all_tasks());
        const Progress& progress = workspace_.progress;
        workspace_.incumbent.cost_limit = progress.cost_limit;
        if (progress.bound >= progress.cost_limit || !fits_under(progress.bound) ||
            !take_matchings(workspace_, budget) || !completes(workspace_, tree_, {}, budget))
            return Outcome::Rested;
        workspace_.read_solution(workspace_.incumbent.solution);
        return Outcome::Solution;
    }

    /// Near the bound there is next to no room, so a small tree may refute it: the first tasks on
    /// a resource placed in every way, or the neighbours of a clique coloured.
    Outcome search_near_bound(Budget budget) {
        Progress& progress = workspace_.progress;
        if (progress.bound >= progress.cost_limit) return stop();
        workspace_.incumbent.cost_limit = progress.cost_limit;
        const Value limit = rise_.from_below({progress.bound, progress.cost_limit - 1});
        const std::uint64_t failures_before = progress.stats.failures;
        Outcome outcome = Outcome::Exhausted;
        if (fits_under(limit)) {
            workspace_.brancher.set_style(
                {.value = ValueOrder::Min, .obeys = false, .by_time = true});
            tree_.begin();
            outcome = tree_.run(budget.until(failures_before + patience_ * kFailuresOfARefutation));
        }
        if (outcome == Outcome::Exhausted) {
            progress.bound = limit + 1;
            const bool was_easy =
                progress.stats.failures - failures_before < kFailuresOfARefutation / 8;
            was_easy ? rise_.grow() : rise_.reset();
            return Outcome::Rested;
        }
        if (limit == progress.bound) patience_ *= 3;
        is_done_ = patience_ > kMostPatience;
        rise_.reset();
        if (outcome != Outcome::Solution) return Outcome::Rested;
        workspace_.read_solution(workspace_.incumbent.solution);
        return outcome;
    }

    Workspace& workspace_;
    DepthFirst tree_;
    View cost_;
    std::int64_t work_of_a_turn_ = Context::kWorkOfALongTurn;
    Value unrefuted_ = kMaxValue;
    ObjectiveStep rise_;
    std::uint64_t patience_ = 1;  // a factor on the failures of a search
    bool has_bisected_ = false;
    bool is_done_ = false;
};

inline std::optional<Bid> bid_of_probing(const Context& now) {
    if (!now.is_free() || !now.may_be_plain || !now.goal->cost) return std::nullopt;
    // A limit on a long sum says little of any one term.
    if (!now.goal->cost_terms.empty()) return Bid{0.1, now.usual_debt()};
    return Bid{1, now.set_up + Context::kWorkOfALongTurn / 8.0, 0.8};
}

}  // namespace bimodal::detail
