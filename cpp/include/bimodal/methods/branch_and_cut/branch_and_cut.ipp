// Branches on the linear relaxation: the open node with the least bound first, and then a plunge.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/branch_and_cut.hpp"
#include "bimodal/methods/branch_and_cut/linear_bound.hpp"
#include "bimodal/methods/branch_and_cut/pseudo_costs.hpp"
#include "bimodal/methods/context.hpp"
#include "bimodal/search/depth_first.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// A turn is one plunge or one dive, from the root.
class BranchAndCut final : public Method {
  public:
    explicit BranchAndCut(Workspace& workspace)
        : workspace_(workspace),
          engine_(workspace.engine),
          store_(workspace.store),
          progress_(workspace.progress),
          cost_(workspace.goal.cost),
          tree_(workspace) {
        open_.push({-kMaxValue, 0, kNone});
    }

    Outcome run(Budget budget) override {
        if (workspace_.goal.relaxation == nullptr) return Outcome::Rested;
        if (!prepare_root()) return Outcome::Exhausted;
        if (!root_is_solved_) return Outcome::Rested;
        while (!open_.empty() && open_.top().bound >= progress_.cost_limit) open_.pop();
        if (open_.empty()) return Outcome::Exhausted;
        if (cost_) progress_.bound = std::max(progress_.bound, open_.top().bound);
        if (budget.is_spent(progress_.stats)) return Outcome::Paused;
        const Open start = open_.top();
        turn_began_at_ = store_.watchdog().spent();
        if (cost_ && kPlungingForADive * diving_work_ <= plunging_work_) {
            const bool found = enter(start) && dive(budget);
            diving_work_ += 1 + turn_work();
            bound_->read_whole_values(progress_.relaxed);
            return found ? Outcome::Solution : Outcome::Rested;
        }
        open_.pop();
        const Outcome outcome = plunge(start, budget);
        plunging_work_ += turn_work();
        return outcome;
    }

    /// A relaxation that closes most of the gap is worth nearly all of the work.
    [[nodiscard]] double score() const override {
        if (workspace_.goal.relaxation == nullptr || length(steps_) > kMostSteps) return 0;
        return std::max(0.02, 3 * std::pow(tightness(), 6));
    }

  private:
    /// How much of the gap that propagation leaves the relaxation closes.
    [[nodiscard]] double tightness() const {
        if (!root_is_solved_) return kUnknownTightness / (1 + root_slices_ / 40);
        if (!cost_) return tightness_without_a_cost();
        const auto limit = static_cast<double>(std::min(progress_.cost_limit, loosest_));
        const double closed =
            (static_cast<double>(root_bound_) - static_cast<double>(plain_bound_)) /
            std::max(1.0, limit - static_cast<double>(plain_bound_));
        return progress_.solution.empty() ? std::max(closed, kUnknownTightness) : closed;
    }

    static constexpr std::int64_t kRootWork = 10'000'000;
    static constexpr std::int64_t kNodeWork = 30'000'000;
    static constexpr std::int64_t kPlungeWork = 30'000'000;
    static constexpr std::int64_t kPlungingForADive = 6;
    static constexpr Index kFailuresOfADive = 8;
    static constexpr Index kMostSteps = 4'000'000;
    static constexpr std::uint64_t kFailuresToComplete = 20;
    static constexpr double kUnknownTightness = 0.7;
    static constexpr double kWhole = 1e-5;

    struct Step {
        Atom atom;
        Index parent;
        PseudoCosts::Branch branch;
    };

    struct Open {
        Value bound;
        double estimate;
        Index step;
        bool operator<(const Open& other) const {
            return std::tie(bound, estimate, other.step) >
                   std::tie(other.bound, other.estimate, step);
        }
    };

    [[nodiscard]] double tightness_without_a_cost() const {
        return static_cast<double>(refuted_by_relaxation_) / static_cast<double>(1 + refuted_);
    }

    bool propagate() {
        return engine_.propagate() && bound_->channel() && engine_.propagate() &&
               bound_->channel() && engine_.propagate();
    }

    /// The first relaxation is solved a slice a turn. Its inequality prunes again after each gain.
    bool prepare_root() {
        if (!bound_) {
            if (!workspace_.start()) return false;
            plain_bound_ = cost_ ? store_.min(*cost_) : 0;
            loosest_ = cost_ ? store_.max(*cost_) : 0;
        }
        if (!workspace_.restart()) return false;
        if (!bound_) {
            bound_.emplace(std::move(*workspace_.goal.relaxation), store_);
            pseudo_costs_.resize(bound_->column_count());
        }
        if (root_is_solved_) {
            if (!cost_ ||
                std::exchange(applied_limit_, progress_.cost_limit) == progress_.cost_limit)
                return true;
            return bound_->apply(root_inequality_, cost_) && propagate();
        }
        if (!propagate()) return false;
        const LinearBound::Verdict verdict = bound_->tighten(cost_, kRootWork);
        ++root_slices_;
        root_is_solved_ = verdict == LinearBound::Verdict::Solved;
        root_inequality_ = bound_->inequality();
        if (root_is_solved_) bound_->read_whole_values(progress_.relaxed);
        if (cost_ && verdict != LinearBound::Verdict::Infeasible)
            progress_.bound = std::max(progress_.bound, root_bound_ = store_.min(*cost_));
        return verdict != LinearBound::Verdict::Infeasible && propagate();
    }

    [[nodiscard]] std::int64_t turn_work() const {
        return store_.watchdog().spent() - turn_began_at_;
    }

    bool enter(const Open& node) {
        engine_.push_level();
        for (Index step = node.step; step != kNone; step = steps_[step].parent) {
            if (!store_.enforce(steps_[step].atom)) return false;
        }
        return true;
    }

    /// Looks for a solution by rounding up what is nearly whole. It leaves no mark on the tree.
    bool dive(Budget budget) {
        const auto solves = [&] {
            ++progress_.stats.nodes;
            return propagate() &&
                   bound_->tighten(cost_, kNodeWork) == LinearBound::Verdict::Solved && propagate();
        };
        const auto fraction = [&](Index column) {
            return bound_->value(column) - std::floor(bound_->value(column));
        };
        if (!solves()) return false;
        for (Index failures = 0;
             !budget.is_spent(progress_.stats) && turn_work() < 4 * kPlungeWork;) {
            const std::vector<Index> fractional = fractional_columns();
            if (fractional.empty()) return workspace_.brancher.done() || completes(budget);
            const Atom down = rounded_down(std::ranges::max(fractional, {}, fraction));
            engine_.push_level();
            if (store_.enforce(down.opposite()) && solves()) continue;
            engine_.pop_level();
            if (++failures > kFailuresOfADive || budget.is_spent(progress_.stats) ||
                !store_.enforce(down) || !solves())
                break;
        }
        return false;
    }

    Outcome plunge(Open node, Budget budget) {
        for (bool alive = enter(node); alive; alive = store_.enforce(steps_[node.step].atom)) {
            ++progress_.stats.nodes;
            if (!propagate()) break;
            const LinearBound::Verdict verdict = bound_->tighten(cost_, kNodeWork);
            if (node.step != kNone)
                pseudo_costs_.note(steps_[node.step].branch, bound_->objective());
            refuted_by_relaxation_ += verdict == LinearBound::Verdict::Infeasible ? 1 : 0;
            if (verdict == LinearBound::Verdict::Infeasible || !propagate()) break;
            node = {cost_ ? std::max(node.bound, store_.min(*cost_)) : 0, bound_->objective(),
                    node.step};
            const std::optional<Step> step =
                verdict == LinearBound::Verdict::Solved ? branch_on_fraction() : std::nullopt;
            if (workspace_.brancher.done() ||
                (!step && verdict == LinearBound::Verdict::Solved && completes(budget))) {
                open_.push(node);  // it may hold a cheaper one
                return Outcome::Solution;
            }
            const Step first = step.value_or(Step{});
            const Atom atom = step ? first.atom : workspace_.brancher.next().decision;
            steps_.push_back({atom.opposite(), node.step, first.branch.other()});
            open_.push({node.bound, node.estimate, length(steps_) - 1});
            steps_.push_back({atom, node.step, first.branch});
            node.step = length(steps_) - 1;
            if (budget.is_spent(progress_.stats) || is_far_from_best(node) ||
                turn_work() > kPlungeWork) {
                open_.push(node);
                return Outcome::Rested;
            }
        }
        ++progress_.stats.failures;
        ++refuted_;
        return Outcome::Rested;
    }

    [[nodiscard]] bool is_far_from_best(const Open& node) const {
        if (progress_.solution.empty() || !cost_) return false;
        const auto best = static_cast<double>(open_.top().bound);
        return static_cast<double>(node.bound) - best >
               (static_cast<double>(progress_.cost_limit) - best) / 2;
    }

    [[nodiscard]] std::vector<Index> fractional_columns() const {
        std::vector<Index> fractional;
        for (const Index column : bound_->open_columns()) {
            const double value = bound_->value(column);
            if (std::abs(value - std::round(value)) < kWhole) continue;
            const Range own = bound_->bounds(column);
            if (static_cast<double>(own.low) < value && value < static_cast<double>(own.high))
                fractional.push_back(column);
        }
        return fractional;
    }

    [[nodiscard]] Atom rounded_down(Index column) const {
        return bound_->at_most(column, static_cast<Value>(std::floor(bound_->value(column))));
    }

    std::optional<Step> branch_on_fraction() {
        const std::vector<Index> fractional = fractional_columns();
        if (fractional.empty()) return std::nullopt;
        const PseudoCosts::Branch branch =
            pseudo_costs_.choose(*bound_, fractional, cost_.has_value());
        const Atom down = rounded_down(branch.column);
        return Step{branch.up ? down.opposite() : down, kNone, branch};
    }

    /// Tries the relaxation's whole values, and searches a little for the other variables.
    bool completes(Budget budget) {
        const Index depth = engine_.depth();
        engine_.push_level();
        const bool fits = std::ranges::all_of(bound_->open_columns(), [&](Index column) {
            const Value value = std::llround(bound_->value(column));
            const Range own = bound_->bounds(column);
            return (value >= own.high || own.low == own.high ||
                    store_.enforce(bound_->at_most(column, value))) &&
                   (value <= own.low || own.low == own.high ||
                    store_.enforce(bound_->at_most(column, value - 1).opposite()));
        });
        if (fits && propagate()) {
            tree_.begin();
            if (tree_.run(budget.until(progress_.stats.failures + kFailuresToComplete)) ==
                Outcome::Solution)
                return true;
        }
        engine_.pop_to(depth);
        return false;
    }

    Workspace& workspace_;
    Engine& engine_;
    Store& store_;
    Progress& progress_;
    std::optional<View> cost_;
    DepthFirst tree_;
    std::optional<LinearBound> bound_;
    LinearBound::Inequality root_inequality_;
    PseudoCosts pseudo_costs_;
    std::vector<Step> steps_;
    std::priority_queue<Open> open_;
    Value plain_bound_ = 0;  // by propagation alone
    Value loosest_ = 0;
    Value root_bound_ = 0;
    Value applied_limit_ = -kMaxValue;
    std::int64_t turn_began_at_ = 0;
    std::int64_t diving_work_ = 0;
    std::int64_t plunging_work_ = 0;
    std::uint64_t refuted_ = 0;
    std::uint64_t refuted_by_relaxation_ = 0;
    double root_slices_ = 0;
    bool root_is_solved_ = false;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_branch_and_cut(Workspace& workspace,
                                                               const Context& /*context*/) {
    return std::make_unique<BranchAndCut>(workspace);
}

}  // namespace bimodal::detail
