// Conflict-driven clause learning (CDCL), with restarts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "bimodal/methods/context.hpp"
#include "bimodal/search/conflict_driven.hpp"

namespace bimodal::detail {

/// The complete search with learning. A turn is one run between restarts.
class LearningSearch final : public Method {
  public:
    LearningSearch(Workspace& workspace, SearchSettings settings)
        : workspace_(workspace),
          stats_(workspace.progress.stats),
          settings_(settings),
          search_(workspace) {}

    Outcome run(Budget budget) override {
        if (std::exchange(found_, false)) return end_run();
        if (!running_ && !begin_run()) return Outcome::Exhausted;
        const Outcome outcome = search_.run(budget.until(run_ends_at_));
        found_ = outcome == Outcome::Solution;
        return outcome != Outcome::Paused || budget.is_spent(stats_) ? outcome : end_run();
    }

    /// Clauses that rest on nearly every decision rule out little more than backtracking does.
    [[nodiscard]] double score() const override { return search_.dependence() > 0.8 ? 0.5 : 1; }
    [[nodiscard]] bool can_pause() const override { return true; }

  private:
    static constexpr std::uint64_t kRunsForAStatedOne = 3;
    static constexpr std::uint64_t kRunsForAProbe = 2;
    static constexpr std::uint64_t kLongestRun = 10'000;  // clauses are forgotten only between runs
    static constexpr std::uint64_t kFailuresOfAStep = 50;
    static constexpr std::uint64_t kFailuresOfATurnWithoutRestart = 2000;

    bool begin_run() {
        if (!workspace_.restart()) return false;
        running_ = true;
        const bool stated = !workspace_.goal.phases.empty();
        const bool due = (runs_ + settings_.variant) % kRunsForAStatedOne == 0;
        search_.set_style(stated && (due || !settings_.automatic));
        search_.begin();
        const auto step = settings_.automatic ? workspace_.objective_step() : std::nullopt;
        if (step) search_.decide(*step);
        probed_ = step ? std::nullopt : limit_to_probe();
        if (probed_) search_.decide(at_most(*workspace_.goal.cost, *probed_));
        const bool restarts = settings_.restarts.kind != RestartPolicy::Never;
        run_ends_at_ = stats_.failures +
                       (step       ? kFailuresOfAStep
                        : restarts ? std::min(settings_.restarts.cutoff(runs_++), kLongestRun)
                                   : kFailuresOfATurnWithoutRestart);
        return true;
    }

    /// Some runs work from below: they ask for a cost near the bound, and failing raises that. On a
    /// long sum that is for the cores to do.
    [[nodiscard]] std::optional<Value> limit_to_probe() const {
        const Goal& goal = workspace_.goal;
        if (!settings_.automatic || !goal.cost || !goal.cost_terms.empty() ||
            workspace_.progress.solution.empty() ||
            (probes_in_vain_ > 0 && runs_ % (kRunsForAProbe + probes_in_vain_ / 16) != 0))
            return std::nullopt;
        const Range open = goal.cost->over(workspace_.store.bounds(goal.cost->var));
        return open.size() > 1 ? std::optional(rise_.from_below(open)) : std::nullopt;
    }

    void note_probe() {
        const bool is_refuted = workspace_.progress.bound > *probed_;
        is_refuted ? rise_.grow() : rise_.reset();
        probes_in_vain_ = is_refuted ? 0 : probes_in_vain_ + 1;
    }

    Outcome end_run() {
        running_ = false;
        workspace_.progress.lbd = std::max(1.0, search_.lbd());
        ++stats_.restarts;
        workspace_.brancher.drop_hints();
        if (!workspace_.restart()) return Outcome::Exhausted;
        if (probed_) note_probe();
        return Outcome::Rested;
    }

    Workspace& workspace_;
    Stats& stats_;
    SearchSettings settings_;
    ConflictDriven search_;
    std::uint64_t run_ends_at_ = 0;
    std::uint64_t runs_ = 0;
    std::optional<Value> probed_;  // the limit of this run
    ObjectiveStep rise_;
    std::uint64_t probes_in_vain_ = 0;
    bool running_ = false;
    bool found_ = false;
};

inline std::optional<Bid> bid_of_cdcl(const Context& now) {
    if (!now.may_learn || (now.one_tree && !now.may_be_plain)) return std::nullopt;
    if (!now.may_be_plain) return Bid{now.hope_of_proof()};
    if (!now.is_struggling() && !now.is_improving()) return Bid{};  // nothing to learn from yet
    if (now.goal->has_orders()) return Bid{1.5 * now.hope_of_proof()};
    if (!now.goal->cost) return Bid{now.worth_of_learning(), now.usual_debt()};
    // Every other method waits for a first solution, so it gets a fair try at one.
    const double worth = std::max(now.worth_of_learning(), now.is_improving() ? 0 : 0.6);
    return Bid{worth * now.hope_of_proof(), now.usual_debt() / 2};
}

}  // namespace bimodal::detail
