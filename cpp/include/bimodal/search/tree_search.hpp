// Strings depth-first runs together: restarts, branch and bound, and neighbourhoods.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/search/depth_first.hpp"
#include "bimodal/search/neighbourhood.hpp"
#include "bimodal/search/nogoods.hpp"
#include "bimodal/search/restarts.hpp"

namespace bimodal::detail {

struct SearchSettings {
    std::uint64_t seed = 0;
    RestartPolicy restarts;
    bool automatic =
        false;          // the solver varies its branching, and uses neighbourhoods; needs restarts
    Index variant = 0;  // solvers in a portfolio start at different turns
};

/// Without a cost, restarts end at the first solution, so none is found twice. With one, each
/// solution is cheaper than the last.
class Searcher {
  public:
    Searcher(Engine& engine, const Goal& goal, SearchSettings settings)
        : engine_(engine),
          settings_(settings),
          cost_(goal.cost),
          brancher_(engine, goal, settings.seed),
          tree_(engine, brancher_, stats_, goal.cost),
          neighbourhood_(goal.distinguishing),
          tree_is_stated_(!goal.phases.empty()) {
        if (settings.restarts.kind != RestartPolicy::Never)
            nogoods_ = &engine.post<Nogoods>(engine.store().count());
        if (tree_is_stated_) brancher_.set_style({Select::FirstFail, ValueOrder::Min});
        if (settings.automatic) brancher_.learn_from_failures();
    }

    [[nodiscard]] const Stats& stats() const { return stats_; }

    /// A solution is in the store when this returns one.
    Outcome next(Budget budget) {
        start();
        while (!exhausted_) {
            if (!running_) begin_run();
            if (exhausted_) break;
            const Outcome outcome =
                tree_.run({budget.nodes, std::min(budget.failures, run_ends_at_)});
            if (outcome == Outcome::Solution) {
                note_solution();
                return outcome;
            }
            if (outcome == Outcome::Paused &&
                (stats_.nodes >= budget.nodes || stats_.failures >= budget.failures)) {
                return outcome;
            }
            end_run(outcome == Outcome::Exhausted);
        }
        return Outcome::Exhausted;
    }

    /// Takes over a solution that another solver of the same model found, if it is cheaper.
    void adopt(const std::vector<Value>& values) {
        if (cost_ && cost_->at(values[cost_->var]) < cost_limit_) {
            best_ = values;
            brancher_.set_best(&best_);
            limit_cost(cost_->at(values[cost_->var]));
        }
    }

    /// The values of all the store's variables in the cheapest solution.
    [[nodiscard]] const std::vector<Value>& best() const { return best_; }

    [[nodiscard]] Value cost_limit() const { return cost_limit_; }

    /// May be raised again only without restarts, which make it final.
    void limit_cost(Value limit) {
        cost_limit_ = limit;
        tree_.set_cost_limit(cost_limit_);
    }

    /// Drops the present work for a piece of the tree. Only without restarts.
    void take_up(const Path& piece) {
        start();
        if (infeasible_) return;
        engine_.pop_to(0);
        begin_run();
        exhausted_ = false;
        for (const Step& step : piece) tree_.replay(step);
    }

    // After a pause; see DepthFirst.
    std::vector<Path> give_away(Index count) { return tree_.give_away(count); }
    [[nodiscard]] Path remainder() const { return tree_.remainder(); }

  private:
    static constexpr std::uint64_t kNeighbourhoodFailures = 50;

    /// Not in the constructor, so that the counters can be read if time runs out at the root.
    void start() {
        if (std::exchange(started_, true)) return;
        infeasible_ = exhausted_ = !engine_.start();
        if (infeasible_) ++stats_.failures;
    }

    /// Where bounds creep, one wrong turn among large numbers is never put right. So every other
    /// run first keeps all wide variables near 0, within a radius that grows from run to run.
    void try_small_magnitudes() {
        const Store& store = engine_.store();
        const Wide radius = Wide{1} << (2 + complete_runs_ % 62);
        for (VarId x = 0; x < store.count() && tree_.alive(); ++x) {
            if (store.size(x) <= kNarrow) continue;
            const Value nearest = std::clamp<Value>(0, store.min(x), store.max(x));
            for (const Atom near : {Atom{x, Atom::AtMost, saturate(nearest + radius)},
                                    Atom{x, Atom::AtLeast, saturate(nearest - radius)}}) {
                if (!store.holds(near)) tree_.replay({near});
            }
        }
    }

    void note_solution() {
        ++stats_.solutions;
        if (!cost_) {
            run_ends_at_ = Budget::kUnlimited;
            if (stats_.solutions == 1)
                brancher_.set_style({style_.select, ValueOrder::Min, style_.obeys});
            return;
        }
        std::vector<Value> values(engine_.store().count());
        for (VarId x = 0; x < length(values); ++x) values[x] = engine_.store().min(x);
        adopt(values);
        improved_ = true;
        if (settings_.automatic) {
            run_ends_at_ = stats_.failures;
        } else if (!tree_is_stated_) {
            brancher_.halve_cost_for_a_while();  // there is no restart to leap from
        }
    }

    void begin_run() {
        running_ = true;
        run_started_at_ = engine_.propagations();
        if (cost_ && nogoods_ != nullptr && !tighten_root()) return;
        // Neighbourhoods get as much work as the complete search while they pay, and less after.
        in_neighbourhood_ = settings_.automatic && !best_.empty() && leap_ == 0 &&
                            local_work_ * (1 + fruitless_ / 50) < complete_work_;
        if (settings_.automatic) choose_style();
        if (in_neighbourhood_) neighbourhood_.enter(engine_, best_, brancher_.random());
        tree_.begin();
        const std::uint64_t cutoff = in_neighbourhood_
                                         ? kNeighbourhoodFailures
                                         : settings_.restarts.cutoff(complete_runs_++);
        run_ends_at_ = stats_.failures + cutoff;
        if (leap_ > 0) leap();
        if (settings_.automatic && engine_.has_crept() && !in_neighbourhood_ &&
            complete_runs_ % 2 == 0)
            try_small_magnitudes();
    }

    bool tighten_root() {
        exhausted_ = !engine_.store().set_max(*cost_, cost_limit_ - 1) || !engine_.propagate();
        if (exhausted_) ++stats_.failures;
        return !exhausted_;
    }

    /// After each gain the next run first asks for twice as much, so that a wide objective is not
    /// walked down one unit at a time.
    void leap() {
        const Store& store = engine_.store();
        if (!tree_.alive() || store.fixed(*cost_)) return;
        const Size room = distance(store.min(*cost_), store.max(*cost_));
        tree_.replay(
            {at_most(*cost_, step_down(store.max(*cost_), std::min(leap_, room / 2 + 1)))});
    }

    /// First-fail suits tight combinatorial models and conflict weights suit the rest, and nothing
    /// tells beforehand which this one is: they take turns.
    void choose_style() {
        const std::uint64_t turn =
            settings_.variant + (in_neighbourhood_ ? stats_.restarts : complete_runs_);
        const bool plain = turn % 3 == 0;
        style_.obeys = turn % 2 == 0;
        style_.select = plain ? Select::FirstFail : Select::DomWDeg;
        style_.value = turn % 4 == 1 ? ValueOrder::Min : ValueOrder::Random;
        style_.last_conflict = !plain;
        style_.follow_best = !in_neighbourhood_ || turn % 2 == 0;
        brancher_.set_style(style_);
    }

    void end_run(bool searched_all) {
        running_ = false;
        exhausted_ = searched_all && !in_neighbourhood_;
        if (exhausted_) return;
        engine_.pop_to(0);
        ++stats_.restarts;
        brancher_.drop_hints();
        (in_neighbourhood_ ? local_work_ : complete_work_) +=
            1 + engine_.propagations() - run_started_at_;
        const bool improved = std::exchange(improved_, false);
        leap_ = improved && settings_.automatic ? std::min(2 * leap_ + 1, Size{1} << 62) : 0;
        if (in_neighbourhood_) {
            fruitless_ = improved ? 0 : fruitless_ + 1;
            if (!improved) neighbourhood_.adapt(searched_all);
        } else if (nogoods_ != nullptr) {
            exhausted_ = !nogoods_->learn(engine_.store(), tree_.path()) || !engine_.propagate();
        }
    }

    Engine& engine_;
    SearchSettings settings_;
    std::optional<View> cost_;
    Stats stats_;
    Brancher brancher_;
    DepthFirst tree_;
    Neighbourhood neighbourhood_;
    Nogoods* nogoods_ = nullptr;
    Brancher::Style style_;
    std::vector<Value> best_;
    Value cost_limit_ = kMaxValue + 1;
    Size leap_ = 0;
    std::uint64_t run_ends_at_ = 0;     // in failures
    std::uint64_t run_started_at_ = 0;  // in propagations, as is work
    std::uint64_t complete_runs_ = 0;
    std::uint64_t complete_work_ = 0;
    std::uint64_t local_work_ = 0;
    std::uint64_t fruitless_ = 0;
    bool tree_is_stated_;
    bool started_ = false;
    bool infeasible_ = false;
    bool exhausted_ = false;
    bool running_ = false;
    bool in_neighbourhood_ = false;
    bool improved_ = false;
};

}  // namespace bimodal::detail
