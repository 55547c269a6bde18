// Cuts the linear relaxation at the root, dives from it, and branches on it: the open node with the
// least bound first, and then a plunge.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <memory>
#include <optional>
#include <queue>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/branch_and_cut.hpp"
#include "bimodal/methods/branch_and_cut/cuts/separator.hpp"
#include "bimodal/methods/branch_and_cut/diver.hpp"
#include "bimodal/methods/branch_and_cut/pseudo_costs.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// A turn is a slice of the root's relaxation, a round of cuts, a dive or a plunge.
class BranchAndCut final : public Method {
  public:
    BranchAndCut(Workspace& workspace, const FlatModel& flat)
        : workspace_(workspace),
          flat_(flat),
          engine_(workspace.engine),
          store_(workspace.store),
          progress_(workspace.progress),
          cost_(workspace.goal.cost) {
        open_.push({-kMaxValue, 0, kNone});
    }

    Outcome run(Budget budget) override {
        if (workspace_.goal.relaxation == nullptr) return Outcome::Rested;
        if (!prepare_root()) return Outcome::Exhausted;
        turn_began_at_ = store_.watchdog().spent();
        // A good incumbent shows what the cuts are worth, and ends the other methods' gains.
        if (is_cutting_ && separator_ && cost_ && bound_->tours().empty() && dives_ == 0)
            return dive(open_.top(), budget);
        if (is_cutting_) {
            const bool is_consistent = cut_root();
            cutting_work_ += turn_work();
            return is_consistent ? Outcome::Rested : Outcome::Exhausted;
        }
        while (!open_.empty() && open_.top().bound >= progress_.cost_limit) open_.pop();
        if (open_.empty()) return Outcome::Exhausted;
        if (cost_) progress_.bound = std::max(progress_.bound, open_.top().bound);
        if (budget.is_spent(progress_.stats)) return Outcome::Paused;
        const Open start = open_.top();
        if (is_dive_due()) return dive(start, budget);
        open_.pop();
        const Outcome outcome = plunge(start, budget);
        plunging_work_ += turn_work();
        is_cutting_ = plunging_work_ >= next_cutting_;
        if (is_cutting_) bound_->restore(*root_basis_);
        return outcome;
    }

    /// A relaxation that closes most of the gap is worth nearly all of the work.
    [[nodiscard]] double score() const override {
        if (workspace_.goal.relaxation == nullptr || length(steps_) > kMostSteps) return 0;
        const bool is_guess = cost_ && progress_.solution.empty();
        const double trust = is_guess ? fading(cutting_work_ + diving_work_ + plunging_work_) : 1;
        return std::max(0.02,
                        trust * (3 * std::pow(tightness(), 4) + 10 * std::pow(tightness(), 40)));
    }

    /// While the root's bound rises, and until the first dives have shown what it is worth.
    [[nodiscard]] double urgency() const override {
        if (dives_ >= kFirstDives || slices_in_vain_ >= kMostSlicesInVain) return 0;
        const bool is_promising =
            separator_ && !progress_.solution.empty() && tightness() > kPromisingTightness;
        return is_promising ? 3 * fading(cutting_work_ / 2) : fading(cutting_work_);
    }

  private:
    using Verdict = LinearBound::Verdict;

    static constexpr std::int64_t kRootWork = 10'000'000;
    static constexpr std::int64_t kPlungeWork = 30'000'000;
    static constexpr std::int64_t kMostSaved = 10'000'000;  // rows of bases, and entries of cuts
    static constexpr Index kFirstDives = 4;
    static constexpr Index kMostSlicesInVain = 16;
    static constexpr Index kSlicesOfAQuickRoot = 14;
    static constexpr Index kSlicesOfANode = 4;
    static constexpr Index kRoughSteps = 2400;
    static constexpr Index kIdleRounds = 4;
    static constexpr Index kMostSteps = 4'000'000;
    static constexpr double kUnknownTightness = 0.7;
    static constexpr double kPromisingTightness = 0.25;
    static constexpr double kUrgentWork = 4e8;

    struct Step {
        Atom atom;
        Index parent;
        PseudoCosts::Branch branch;
    };

    struct Open {
        Value bound;
        double estimate;
        Index step;
        std::shared_ptr<const LinearBound::Basis> basis = nullptr;  // of its parent

        bool operator<(const Open& other) const {
            return std::tie(bound, estimate, other.step) >
                   std::tie(other.bound, other.estimate, step);
        }
    };

    /// From 1 down to 0. Until there is a solution its tightness is a guess, which work in vain
    /// speaks against sooner.
    [[nodiscard]] double fading(std::int64_t work) const {
        const double patience = progress_.solution.empty() ? kUrgentWork / 4 : kUrgentWork;
        return 1 / (1 + std::pow(static_cast<double>(work) / patience, 2));
    }

    /// How much of the gap that propagation leaves the relaxation closes, if it has added anything.
    [[nodiscard]] double tightness() const {
        if (!separator_) return kUnknownTightness / (1 + static_cast<double>(slices_in_vain_) / 40);
        if (!cost_)
            return std::min(1.0, static_cast<double>(node_->refuted_by_relaxation) /
                                     static_cast<double>(1 + refuted_));
        if (root_bound_ <= bound_of_others_ && !progress_.solution.empty()) return 0;
        const auto limit = static_cast<double>(std::min(progress_.cost_limit, loosest_));
        const double closed =
            (static_cast<double>(root_bound_) - static_cast<double>(plain_bound_)) /
            std::max(1.0, limit - static_cast<double>(plain_bound_));
        return std::clamp(closed, progress_.solution.empty() ? kUnknownTightness : 0, 1.0);
    }

    [[nodiscard]] std::int64_t turn_work() const {
        return store_.watchdog().spent() - turn_began_at_;
    }

    /// The root's inequality prunes again after each gain.
    bool prepare_root() {
        if (!bound_) {
            if (!workspace_.start()) return false;
            plain_bound_ = root_bound_ = cost_ ? store_.min(*cost_) : 0;
            bound_of_others_ = progress_.bound;
            loosest_ = cost_ ? store_.max(*cost_) : 0;
        }
        if (!workspace_.restart()) return false;
        if (!bound_) {
            bound_.emplace(std::move(*workspace_.goal.relaxation), store_);
            diver_.emplace(workspace_, node_.emplace(workspace_, *bound_));
            pseudo_costs_.start(*bound_);
        }
        if (is_cutting_ || !cost_ ||
            std::exchange(applied_limit_, progress_.cost_limit) == progress_.cost_limit)
            return true;
        return bound_->apply(root_inequality_, cost_) && bound_->propagate(engine_);
    }

    /// Where the simplex is slow to solve the root, a rough bound comes first.
    [[nodiscard]] bool is_rough_bound_due() const {
        return cost_ && !separator_ && bound_->solve_count() >= kSlicesOfAQuickRoot &&
               bound_->tours().empty() && bound_->rough_steps() < kRoughSteps;
    }

    bool bound_root_roughly() {
        if (!bound_->tighten_roughly(*cost_, kRootWork / 2) || !bound_->propagate(engine_))
            return false;
        note_root_bound();
        if (bound_->rough_steps() >= kRoughSteps / 2) bound_->read_whole_values(progress_.relaxed);
        return true;
    }

    bool cut_root() {
        if (!bound_->propagate(engine_)) return false;
        if (is_rough_bound_due()) return bound_root_roughly();
        const Verdict verdict = bound_->tighten(cost_, kRootWork);
        if (verdict == Verdict::Infeasible || !bound_->propagate(engine_)) return false;
        ++slices_in_vain_;
        if (cost_) note_root_bound();
        if (verdict != Verdict::Solved) return true;
        root_inequality_ = bound_->inequality();
        bound_->read_whole_values(progress_.relaxed);
        const Index added = is_worth_another_round() ? separator_->run_round() : 0;
        if (added == 0) end_cutting();
        return added != kNone;
    }

    /// The store's own bound may have come from another method.
    void note_root_bound() {
        progress_.bound = std::max(progress_.bound, store_.min(*cost_));
        if (bound_->proved() <= root_bound_) return;
        root_bound_ = bound_->proved();
        slices_in_vain_ = 0;
    }

    /// Until a few in a row have added little to what the others gained.
    bool is_worth_another_round() {
        const double objective = bound_->objective();
        if (!separator_) {
            separator_.emplace(*bound_, engine_, flat_);
            uncut_objective_ = cut_objective_ = objective;
        }
        const bool has_gained =
            objective - cut_objective_ > 0.01 * (objective - uncut_objective_) + 1e-6;
        idle_rounds_ = has_gained ? 0 : idle_rounds_ + 1;
        cut_objective_ = has_gained ? objective : cut_objective_;
        return idle_rounds_ <= kIdleRounds;
    }

    /// Cutting is taken up again at ever longer intervals: by then the incumbent has fixed columns.
    void end_cutting() {
        bound_->drop_slack_cuts();
        bound_->keep_cuts();
        root_basis_ = std::make_shared<const LinearBound::Basis>(bound_->save_basis());
        is_cutting_ = false;
        idle_rounds_ = 0;
        uncut_objective_ = cut_objective_ - (cut_objective_ - uncut_objective_) / 4;
        next_cutting_ = 4 * plunging_work_ + 2 * kPlungeWork;
    }

    /// They get a third of the work, and ever less while they find nothing.
    [[nodiscard]] bool is_dive_due() const {
        const double weight = 2 + static_cast<double>(dives_in_vain_) / 6;
        return cost_ && (dives_ < kFirstDives || weight * static_cast<double>(diving_work_) <=
                                                     static_cast<double>(plunging_work_));
    }

    bool enter(const Open& node) {
        if (const auto& basis = node.step == kNone ? root_basis_ : node.basis; basis)
            bound_->restore(*basis);
        engine_.push_level();
        for (Index step = node.step; step != kNone; step = steps_[step].parent) {
            if (!store_.enforce(steps_[step].atom)) return false;
        }
        return true;
    }

    Outcome dive(const Open& start, Budget budget) {
        const bool found =
            enter(start) && node_->solve() == Verdict::Solved && diver_->dive(budget);
        // A dive that pays is not held against the next.
        diving_work_ += found ? 0 : 1 + turn_work();
        ++dives_;
        dives_in_vain_ = found ? 0 : dives_in_vain_ + 1;
        bound_->read_whole_values(progress_.relaxed);
        return found ? Outcome::Solution : Outcome::Rested;
    }

    /// Branching blindly doubles the tree, so a slow relaxation gets a few more slices first.
    Verdict solve_node() {
        Verdict verdict = node_->solve();
        for (Index slice = 1; slice < kSlicesOfANode && verdict == Verdict::Unfinished; ++slice)
            verdict = node_->solve();
        return verdict;
    }

    Outcome plunge(Open node, Budget budget) {
        for (bool alive = enter(node); alive; alive = store_.enforce(steps_[node.step].atom)) {
            const std::int64_t solves = bound_->solve_count();
            const Verdict verdict = solve_node();
            if (node.step != kNone && bound_->solve_count() > solves)
                pseudo_costs_.note(steps_[node.step].branch, bound_->objective());
            if (verdict == Verdict::Infeasible) break;
            node = {cost_ ? std::max(node.bound, store_.min(*cost_)) : 0, bound_->objective(),
                    node.step, saved_basis()};
            const std::optional<Step> step =
                verdict == Verdict::Solved ? branch_on_fraction() : std::nullopt;
            if (workspace_.brancher.done() ||
                (!step && verdict == Verdict::Solved && node_->completes(budget))) {
                open_.push(node);  // it may hold a cheaper one
                return Outcome::Solution;
            }
            const Step first = step.value_or(Step{});
            const Atom atom = step ? first.atom : workspace_.brancher.next().decision;
            steps_.push_back({atom.opposite(), node.step, first.branch.other()});
            open_.push({node.bound, node.estimate, length(steps_) - 1, node.basis});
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

    /// Null once they would take too much memory.
    std::shared_ptr<const LinearBound::Basis> saved_basis() {
        if (std::ssize(open_) * bound_->row_count() + bound_->saved_entries() > kMostSaved)
            return nullptr;
        return std::make_shared<const LinearBound::Basis>(bound_->save_basis());
    }

    [[nodiscard]] bool is_far_from_best(const Open& node) const {
        if (progress_.solution.empty() || !cost_) return false;
        const auto best = static_cast<double>(open_.top().bound);
        return static_cast<double>(node.bound) - best >
               (static_cast<double>(progress_.cost_limit) - best) / 2;
    }

    std::optional<Step> branch_on_fraction() {
        const std::vector<Index> fractional = node_->fractional_columns();
        if (fractional.empty()) return std::nullopt;
        const PseudoCosts::Branch branch =
            pseudo_costs_.choose(*bound_, fractional, cost_.has_value());
        const Atom down = node_->rounded_down(branch.column);
        return Step{branch.up ? down.opposite() : down, kNone, branch};
    }

    Workspace& workspace_;
    const FlatModel& flat_;
    Engine& engine_;
    Store& store_;
    Progress& progress_;
    std::optional<View> cost_;
    std::optional<LinearBound> bound_;
    std::optional<RelaxedNode> node_;
    std::optional<Diver> diver_;
    std::int64_t turn_began_at_ = 0;

    // The root.
    std::optional<Separator> separator_;
    LinearBound::Inequality root_inequality_;
    std::shared_ptr<const LinearBound::Basis> root_basis_;
    Value plain_bound_ = 0;      // by propagation alone
    Value bound_of_others_ = 0;  // when it began
    Value loosest_ = 0;
    Value root_bound_ = 0;
    Value applied_limit_ = -kMaxValue;
    double uncut_objective_ = 0;
    double cut_objective_ = 0;
    Index idle_rounds_ = 0;
    Index slices_in_vain_ = 0;
    std::int64_t cutting_work_ = 0;
    std::int64_t next_cutting_ = 0;  // in the work of plunging
    bool is_cutting_ = true;

    // The tree.
    PseudoCosts pseudo_costs_;
    std::vector<Step> steps_;
    std::priority_queue<Open> open_;
    std::int64_t diving_work_ = 0;
    std::int64_t plunging_work_ = 0;
    Index dives_ = 0;
    Index dives_in_vain_ = 0;
    std::uint64_t refuted_ = 0;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_branch_and_cut(Workspace& workspace,
                                                               const Context& context) {
    return std::make_unique<BranchAndCut>(workspace, context.part.flat);
}

}  // namespace bimodal::detail
