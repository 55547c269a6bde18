// Strings complete depth-first runs together: restarts with nogoods, and branch and bound.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/context.hpp"
#include "bimodal/search/depth_first.hpp"

namespace bimodal::detail {

/// Without a cost, restarts end at the first solution, so none is found twice. With one, each
/// solution is cheaper than the last.
class TreeSearch final : public Method {
  public:
    TreeSearch(Workspace& workspace, SearchSettings settings)
        : workspace_(workspace),
          engine_(workspace.engine),
          brancher_(workspace.brancher),
          stats_(workspace.progress.stats),
          settings_(settings),
          tree_(workspace) {
        if (workspace.learner) settings_ = {};

        if (settings_.automatic) brancher_.learn_from_failures();
        if (!workspace.goal.phases.empty()) style_.value = ValueOrder::Min;
        style_.follow_best = workspace.learner && !workspace.goal.cost;
    }

    Outcome run(Budget budget) override {
        if (!running_ && !begin_run()) return Outcome::Exhausted;
        if (std::exchange(resting_, false))
            turn_ends_at_ = stats_.failures + kFailuresOfATurnWithoutRestart;
        while (true) {
            const Outcome outcome =
                tree_.run(budget.until(std::min(turn_ends_at_, stats_.failures + kFailuresAtOnce)));
            if (outcome == Outcome::Solution) note_solution();
            if (outcome != Outcome::Paused || budget.is_spent(stats_)) return outcome;
            if (workspace_.learner && workspace_.learner->clauses().is_crowded())
                make_room_for_clauses();
            if (engine_.has_crept() && !std::exchange(knows_of_creeping_, true) && !found_) break;
            if (stats_.failures >= turn_ends_at_) break;
        }
        return end_turn();
    }

    [[nodiscard]] bool can_pause() const override { return true; }

    /// Drops the present work for a piece of the tree. Only without restarts.
    void take_up(const Path& piece) {
        running_ = false;
        if (!begin_run()) return;
        for (const Step& step : piece) tree_.replay(step);
    }

    // After a pause; see DepthFirst.
    std::vector<Path> give_away(Index count) { return tree_.give_away(count); }
    [[nodiscard]] Path remainder() const { return tree_.remainder(); }

  private:
    static constexpr std::uint64_t kFailuresAtOnce = 16;
    static constexpr std::uint64_t kFailuresOfAStep = 30;
    static constexpr std::uint64_t kFailuresOfATurnWithoutRestart = 400;

    [[nodiscard]] bool restarts() const { return settings_.restarts.kind != RestartPolicy::Never; }

    void note_solution() {
        if (workspace_.goal.cost) {
            if (settings_.automatic) turn_ends_at_ = stats_.failures;
        } else if (!std::exchange(found_, true)) {
            turn_ends_at_ = Budget::kUnlimited;
            style_ = {style_.select, ValueOrder::Min, style_.obeys};
            brancher_.set_style(style_);
        }
    }

    /// Without restarts the cost limit stays off the root, since a piece may raise it again.
    bool begin_run() {
        if (!(restarts() ? workspace_.restart() : workspace_.start())) return false;
        engine_.pop_to(0);
        running_ = true;
        if (settings_.automatic) style_ = style_of_turn(settings_.variant + runs_);
        style_.by_belief = settings_.by_belief;
        style_.obeys = style_.obeys && !style_.by_belief;
        brancher_.set_style(style_);
        tree_.begin();
        const auto step =
            settings_.automatic && tree_.alive() ? workspace_.objective_step() : std::nullopt;
        if (step) tree_.replay({*step});
        const std::uint64_t cutoff = step         ? kFailuresOfAStep
                                     : restarts() ? settings_.restarts.cutoff(runs_++)
                                                  : kFailuresOfATurnWithoutRestart;
        turn_ends_at_ = found_ ? Budget::kUnlimited : stats_.failures + cutoff;
        if (settings_.automatic && engine_.has_crept() && !step && runs_ % 2 == 0)
            try_small_magnitudes();
        return true;
    }

    /// Where bounds creep, one wrong turn among large numbers is never put right. So every other
    /// run first keeps all wide variables near 0, within a radius that grows from run to run.
    void try_small_magnitudes() {
        const Store& store = workspace_.store;
        const Wide radius = Wide{1} << (2 + runs_ % 62);
        for (VarId x = 0; x < store.count() && tree_.alive(); ++x) {
            if (store.size(x) <= kNarrow) continue;
            const Value nearest = std::clamp<Value>(0, store.min(x), store.max(x));
            for (const Atom near : {Atom{x, Atom::AtMost, saturate(nearest + radius)},
                                    Atom{x, Atom::AtLeast, saturate(nearest - radius)}}) {
                if (!store.holds(near)) tree_.replay({near});
            }
        }
    }

    /// Clauses are forgotten at the root, from where the path is then taken again.
    void make_room_for_clauses() {
        const Path rest = tree_.remainder();
        engine_.pop_to(0);
        workspace_.learner->clauses().reduce();
        tree_.begin();
        for (const Step& step : rest) tree_.replay(step);
    }

    Outcome end_turn() {
        if (!restarts()) {
            resting_ = true;  // no other method uses this engine, so it stays where it is
            return Outcome::Rested;
        }
        running_ = false;
        engine_.pop_to(0);
        ++stats_.restarts;
        brancher_.drop_hints();
        return workspace_.nogoods->learn(workspace_.store, tree_.path()) && engine_.propagate()
                   ? Outcome::Rested
                   : Outcome::Exhausted;
    }

    Workspace& workspace_;
    Engine& engine_;
    Brancher& brancher_;
    Stats& stats_;
    SearchSettings settings_;
    DepthFirst tree_;

    Brancher::Style style_;
    std::uint64_t turn_ends_at_ = 0;  // in failures
    std::uint64_t runs_ = 0;
    bool running_ = false;
    bool resting_ = false;
    bool found_ = false;  // a solution of a model without a cost
    bool knows_of_creeping_ = false;
};

inline std::optional<Bid> bid_of_depth_first(const Context& now) {
    if (!now.may_be_plain) return std::nullopt;
    // It shares its engine with the proposals, which a first long dive would hold up.
    const double debt = (now.goal->guides.empty() ? 1 : 4) * now.set_up;
    if (!now.goal->cost) return Bid{std::clamp(0.2 / now.worth_of_learning(), 0.4, 2.0), debt};
    // No engine with learning has the bound of a quadratic cost.
    if (now.part.costs.quadratic) return Bid{now.is_improving() ? 8.0 : 1.0, debt};
    const bool is_outdone = now.goal->has_orders() ? now.may_learn : !now.goal->guides.empty();
    return Bid{(is_outdone && now.is_improving() ? 0.07 : 0.4) * now.hope_of_proof(), debt};
}

/// One tree with learning, for when restarts would find a solution twice.
inline std::optional<Bid> bid_of_learning_tree(const Context& now) {
    return now.one_tree && !now.may_be_plain ? std::optional(Bid{1}) : std::nullopt;
}

/// A modeller's search is written to run through. Restarts throw its dive away after each gain.
inline std::optional<Bid> bid_of_stated_search(const Context& now) {
    if (!now.is_free() || now.goal->phases.empty() || !now.may_be_plain) return std::nullopt;
    return Bid{(0.05 + 1 / (1 + now.turns_in_vain / 4)) * now.hope_of_proof(), now.usual_debt()};
}

}  // namespace bimodal::detail
