// One thread's solver for a whole model: it shares its work among the independent parts.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <queue>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/run/part_solver.hpp"
#include "bimodal/run/run.hpp"
#include "bimodal/run/solution_gate.hpp"

namespace bimodal::detail {

/// With one part it only passes things on. With several, one solution is wanted, and the tree is
/// not split. The model and what presolve made of it must outlive the solver.
class Solver {
  public:
    Solver(const ModelData& model, const Presolved& presolved, Settings settings,
           Watchdog& watchdog)
        : model_(model),
          presolved_(presolved),
          settings_(std::move(settings)),
          watchdog_(watchdog),
          gate_(model, settings_),
          optimising_(is_optimising(model, settings_)),
          shares_(presolved.parts().size()) {
        if (is_whole()) {
            only_ = &solver_of(0);
            return;
        }
        best_.resize(presolved.solution_size());
        bound_ = cost_ = presolved.cost_constant();
        for (Index k = 0; k < length(shares_); ++k) {
            const Part& part = presolved.parts()[k];
            if (part.flat.cost)
                bound_ += shares_[k].bound =
                    part.flat.cost->over(part.flat.hull(part.flat.cost->var)).low;
            queue_.emplace(false, 0, k);
        }
        unsolved_ = length(shares_);
    }

    /// Never rests. A pause may also mean that it `is_finished`.
    Outcome next(Budget budget) {
        Outcome outcome = Outcome::Rested;
        while (outcome == Outcome::Rested) outcome = take_turn(budget);
        return outcome;
    }

    /// The same, but it also rests: between two turns, which are seldom more than a moment apart.
    Outcome take_turn(Budget budget) {
        if (is_close_enough()) return Outcome::Paused;
        return is_whole() ? only_->take_turn(budget) : take_turn_among_parts(budget);
    }

    /// The best solution, or the one that was just returned; empty if there is none.
    [[nodiscard]] const std::vector<Value>& solution() const {
        return is_whole() ? only_->progress().solution : reported_;
    }

    /// The same in the model's terms, once it has passed the checker.
    [[nodiscard]] Found found() {
        Found own{presolved_.assignment(solution()), {}};
        if (optimising_) {
            own.objective = model_.objective->signed_as_cost(cost_limit());
        } else if (model_.objective) {
            const View place = presolved_.locate(model_.objective->term);
            own.objective = place.at(solution()[place.var]);
        }
        gate_.pass(own, watchdog_.spent());
        return own;
    }

    [[nodiscard]] Value cost_limit() const {
        return is_whole() ? only_->progress().cost_limit : reported_cost_;
    }

    [[nodiscard]] Value bound() const {
        return is_whole() ? only_->bound() : std::min(saturate(bound_), reported_cost_);
    }

    /// Whether the gap is small enough, or no method that is allowed has more to give.
    [[nodiscard]] bool is_finished() const {
        return is_close_enough() || (is_whole() ? only_->is_idle() : is_idle_);
    }

    /// Takes over what other solvers of the same model have found. Their nogoods may rest on their
    /// solutions, so `solution` must be the best of all.
    void adopt(const std::vector<Value>& solution, Value bound,
               std::span<const std::vector<Atom>> nogoods = {}) {
        if (!is_whole()) return adopt_by_parts(solution);
        for (const std::vector<Atom>& atoms : nogoods) only_->adopt_nogood(atoms);
        if (!optimising_) return;
        if (!settings_.splits) only_->adopt_bound(bound);
        if (!solution.empty()) only_->adopt_solution(solution);
    }

    std::vector<std::vector<Atom>> take_nogoods() {
        return is_whole() ? only_->take_nogoods() : std::vector<std::vector<Atom>>();
    }

    // For a solver that splits; see PartSolver.
    TreeSearch& tree() { return only_->tree(); }
    void take_up(const Path& piece, std::optional<Value> cost_limit = {}) {
        only_->take_up(piece, cost_limit);
    }

    [[nodiscard]] Stats stats() const {
        if (is_whole()) return only_->stats();
        Stats stats = others_;
        if (current_ != kNone && shares_[current_].solver)
            add_counters(stats, shares_[current_].solver->stats());
        return stats;
    }

  private:
    /// A solution is put together only after this much work for each of its values.
    static constexpr std::int64_t kWorkBetweenReports = 64;

    struct Share {
        std::unique_ptr<PartSolver> solver;  // only while the part is being solved
        std::optional<Value> cost;           // of its values in `best_`, once it has any
        Value bound = 0;
        std::int64_t work = 0;
    };

    /// Parts without a solution come first, and then the one that has had least work.
    using Rank = std::tuple<bool, std::int64_t, Index>;

    [[nodiscard]] bool is_whole() const { return shares_.size() == 1; }

    [[nodiscard]] bool is_close_enough() const {
        return settings_.gap_limit && optimising_ && cost_limit() <= kMaxValue &&
               bound() < cost_limit() && gap_between(cost_limit(), bound()) <= *settings_.gap_limit;
    }

    PartSolver& solver_of(Index k) {
        std::unique_ptr<PartSolver>& own = shares_[k].solver;
        if (!own)
            own = std::make_unique<PartSolver>(presolved_.parts()[k], settings_,
                                               is_whole() && settings_.workers > 1, watchdog_);
        return *own;
    }

    [[nodiscard]] std::span<const Value> values_of(Index k, std::span<const Value> whole) const {
        const Part& part = presolved_.parts()[k];
        return whole.subspan(part.first, part.specs.size());
    }

    Outcome take_turn_among_parts(Budget budget) {
        if (has_news() &&
            (watchdog_.spent() >= next_report_ || (queue_.empty() && current_ == kNone)))
            return report();
        if (is_infeasible_) return Outcome::Exhausted;
        if (current_ == kNone) {
            if (queue_.empty()) {
                is_idle_ = has_given_up_;
                return is_idle_ ? Outcome::Paused : Outcome::Exhausted;
            }
            enter(std::get<2>(queue_.top()));
            queue_.pop();
        }
        Share& share = shares_[current_];
        PartSolver& solver = *share.solver;
        const Stats& own = solver.progress().stats;
        const Stats spent{others_.nodes + own.nodes, others_.failures + own.failures};
        const Outcome outcome =
            solver.take_turn(next_slice(own, spent, budget, Budget::kUnlimited / 2));
        const bool has_cost = presolved_.parts()[current_].goal.cost.has_value();
        if (outcome == Outcome::Solution) keep(current_, solver.progress().solution);
        if (has_cost && solver.bound() > share.bound)
            bound_ += Wide{solver.bound()} - std::exchange(share.bound, solver.bound());
        if (outcome == Outcome::Paused && !solver.is_idle()) return has_news() ? report() : outcome;
        has_given_up_ = has_given_up_ || solver.is_idle();
        is_infeasible_ = outcome == Outcome::Exhausted && !share.cost;
        const bool is_done =
            outcome == Outcome::Exhausted || solver.is_idle() || (share.cost && !has_cost);
        if (is_done || solver.is_between_turns()) leave(is_done);
        return Outcome::Rested;
    }

    void enter(Index k) {
        shares_[k].work -= watchdog_.spent();
        PartSolver& solver = solver_of(k);
        if (shares_[k].cost && presolved_.parts()[k].goal.cost)
            solver.adopt_solution(values_of(k, best_));
        add_counters(others_, solver.stats(), -1);
        current_ = k;
    }

    void leave(bool is_done) {
        const Index k = std::exchange(current_, kNone);
        Share& share = shares_[k];
        share.work += watchdog_.spent();
        add_counters(others_, share.solver->stats());
        if (is_done) return share.solver.reset();
        queue_.emplace(share.cost.has_value(), share.work, k);
    }

    /// Unless the part already has values that are as cheap.
    void keep(Index k, std::span<const Value> values) {
        const Part& part = presolved_.parts()[k];
        const Value cost = part.goal.cost ? part.goal.cost->at(values[part.goal.cost->var]) : 0;
        std::optional<Value>& known = shares_[k].cost;
        if (known && *known <= cost) return;
        unsolved_ -= known ? 0 : 1;
        cost_ += Wide{cost} - known.value_or(0);
        known = cost;
        std::ranges::copy(values, best_.begin() + part.first);
    }

    [[nodiscard]] bool has_news() const { return unsolved_ == 0 && cost_ < reported_cost_; }

    Outcome report() {
        reported_ = best_;
        reported_cost_ = static_cast<Value>(cost_);
        next_report_ = watchdog_.spent() + kWorkBetweenReports * length(best_);
        return Outcome::Solution;
    }

    /// Each part takes the other's values only if they are cheaper than its own.
    void adopt_by_parts(const std::vector<Value>& solution) {
        if (solution.empty() || solution == adopted_) return;
        adopted_ = solution;
        for (Index k = 0; k < length(shares_); ++k) keep(k, values_of(k, solution));
    }

    const ModelData& model_;
    const Presolved& presolved_;
    Settings settings_;
    Watchdog& watchdog_;
    SolutionGate gate_;
    bool optimising_;
    std::vector<Share> shares_;  // by part
    PartSolver* only_ = nullptr;

    // With several parts.
    std::priority_queue<Rank, std::vector<Rank>, std::greater<>> queue_;
    Index current_ = kNone;
    Index unsolved_ = 0;
    Stats others_;  // of all parts but the current
    std::vector<Value> best_;
    std::vector<Value> reported_;
    std::vector<Value> adopted_;
    Wide cost_ = 0;  // of `best_`
    Wide bound_ = 0;
    Value reported_cost_ = kMaxValue + 1;
    std::int64_t next_report_ = 0;
    bool is_infeasible_ = false;
    bool has_given_up_ = false;
    bool is_idle_ = false;
};

}  // namespace bimodal::detail
