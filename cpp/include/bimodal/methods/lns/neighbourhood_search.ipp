// Keeps most of a solution, and searches the rest.
//
// It also takes solutions that are no better, and after a long time without a gain slightly worse
// ones, so it walks on where a strict search would be stuck. In a large model it first fixes all
// but a region, and then searches many neighbourhoods within that, so each costs little more than
// its size.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/methods/lns/keeper.hpp"
#include "bimodal/methods/lns/neighbourhood_search.hpp"
#include "bimodal/methods/lns/picker.hpp"
#include "bimodal/portfolio/bandit.hpp"
#include "bimodal/search/conflict_driven.hpp"
#include "bimodal/search/depth_first.hpp"

namespace bimodal::detail {

class NeighbourhoodSearch final : public Method {
  public:
    explicit NeighbourhoodSearch(Workspace& workspace)
        : workspace_(workspace),
          engine_(workspace.engine),
          store_(workspace.store),
          progress_(workspace.progress),
          random_(workspace.brancher.random()),
          cost_(*workspace.goal.cost),
          tree_(workspace) {
        if (workspace.learner) learning_.emplace(workspace);
    }

    Outcome run(Budget budget) override {
        if (progress_.solution.empty()) return find_first(budget);
        if (!searching_ && !begin_turn()) return Outcome::Exhausted;
        if (keeper_->decisions().empty()) return Outcome::Rested;
        do {
            if (!searching_) searching_ = open();
            if (searching_ && !search(budget)) return Outcome::Paused;
            close();
        } while (rounds_left_ > 0 || (!is_ahead() && work() - turn_began_at_ < kWorkOfATurn));
        return is_ahead() ? Outcome::Solution : Outcome::Rested;
    }

    [[nodiscard]] bool can_pause() const override { return !progress_.solution.empty(); }

  private:
    static constexpr std::int64_t kWorkOfATurn = 400'000;
    static constexpr double kFirstSize = 16;
    static constexpr double kRegionsInAModel = 10;  // at least, or there are none
    static constexpr std::int64_t kLongestRegion = 20'000'000;
    static constexpr std::uint64_t kFailures = 50;
    static constexpr std::uint64_t kFailuresIfOnlyCostly =
        1000;                                 // the rest is searched from nothing
    static constexpr double kPatience = 200;  // searches in vain before it takes worse solutions
    static constexpr double kChanceToStray = 0.2;

    // Of the size: it settles where two searches in three run to their end.
    static constexpr double kGrowth = 1.05;
    static constexpr double kShrinkage = 0.9;

    // For the bandit, to which a new best solution is worth 1.
    static constexpr double kShareOfTrials = 0.1;
    static constexpr double kRegionsRemembered = 50;
    static constexpr double kWorthOfAStepDown = 0.05;
    static constexpr double kWorthOfAnyStep = 0.01;

    struct Arm {
        Cutout cutout;
        bool yields = false;       // kept values give way to the cost limit
        bool only_costly = false;  // no variable is kept on which the cost does not rest
        double size = kFirstSize;
    };

    [[nodiscard]] std::int64_t work() const { return store_.watchdog().spent(); }
    [[nodiscard]] Value current_cost() const { return workspace_.cost_of_found(); }
    [[nodiscard]] bool is_ahead() const { return current_cost() < progress_.cost_limit; }

    /// Only if no other method is allowed to.
    Outcome find_first(Budget budget) {
        if (!workspace_.restart()) return Outcome::Exhausted;
        if (budget.is_spent(progress_.stats)) return Outcome::Paused;
        workspace_.brancher.set_style(style_of_turn(progress_.stats.restarts));
        tree_.begin();
        const std::uint64_t failures = kFailures * luby(++progress_.stats.restarts);
        const Outcome outcome = tree_.run(budget.until(progress_.stats.failures + failures));
        if (outcome == Outcome::Solution) workspace_.read_solution(workspace_.incumbent.solution);
        return outcome == Outcome::Paused ? Outcome::Rested : outcome;
    }

    bool begin_turn() {
        if (!workspace_.restart()) return false;
        turn_began_at_ = work();
        if (progress_.cost_limit < std::exchange(known_best_, progress_.cost_limit)) {
            workspace_.incumbent.solution = progress_.solution;
            searches_in_vain_ = 0;
        }
        if (!keeper_) prepare();
        // Only literals pile up here, as every clause is soon dropped.
        if (learning_ && workspace_.learner->clauses().literals().count() > literal_room_) {
            workspace_.learner->clauses().reduce();
            literal_room_ = workspace_.learner->clauses().literals().count() + 10'000;
        }
        return true;
    }

    void prepare() {
        keeper_.emplace(workspace_);
        relatives_.emplace(*workspace_.goal.structure, keeper_->decisions(),
                           workspace_.goal.variable_count, store_.watchdog());
        picker_.emplace(workspace_, *relatives_);
        if (!workspace_.goal.has_orders()) costly_ = costly_decisions();
        for (const Cutout cutout : picker_->cutouts()) {
            if (!costly_.empty() &&
                (cutout.pattern == Pattern::Adjacent || cutout.pattern == Pattern::Related ||
                 cutout.pattern == Pattern::AnyLines))
                arms_.push_back({cutout, false, true});
            arms_.push_back({cutout, false});
            if (cutout.pattern <= Pattern::Related && !workspace_.goal.has_orders())
                arms_.push_back({cutout, true});
        }
        bandit_.emplace(length(arms_), kShareOfTrials, kRegionsRemembered);
    }

    /// Those in a small constraint with a term of the cost, if they are a fair part of all, or else
    /// none.
    [[nodiscard]] std::vector<VarId> costly_decisions() const {
        constexpr Index kSmallScope = 8;
        const Goal& goal = workspace_.goal;
        std::vector<bool> is_term(goal.variable_count);
        std::vector<bool> is_costly(goal.variable_count);
        for (const Summand term : goal.cost_terms) is_term[term.var] = true;
        for (Index k = 0; k < goal.structure->scopes.row_count(); ++k) {
            const auto scope = goal.structure->scopes.row(k);
            if (length(scope) > kSmallScope ||
                std::ranges::none_of(scope, [&](VarId x) -> bool { return is_term[x]; }))
                continue;
            for (const VarId x : scope)
                is_costly[relatives_->owner(x) == kNone ? x : relatives_->owner(x)] = true;
        }
        const auto all = keeper_->decisions();
        std::vector<VarId> costly;
        std::ranges::copy_if(all, std::back_inserter(costly),
                             [&](VarId x) -> bool { return is_costly[x]; });
        return 5 * costly.size() > all.size() && 3 * costly.size() < 2 * all.size()
                   ? costly
                   : std::vector<VarId>();
    }

    void open_region() {
        arm_ = bandit_->choose();
        region_began_at_ = work();
        gain_ = 0;
        const auto all =
            arms_[arm_].only_costly ? std::span<const VarId>(costly_) : keeper_->decisions();
        const double size = arms_[arm_].size;
        pool_ = all;
        rounds_left_ = 1;
        if (arms_[arm_].only_costly || length(all) < kRegionsInAModel * size) return;
        // This balances the cost of entering the region against that of moving within it.
        const double region_size = std::sqrt(length(all) * size);
        picker_->split(arms_[arm_].cutout, all, static_cast<Index>(region_size), region_, kept_);
        engine_.push_level();
        if (!keeper_->keep(kept_, region_) || !engine_.propagate())
            throw std::logic_error("a solution has failed");
        keeper_->narrow();
        pool_ = region_;
        rounds_left_ = static_cast<Index>(2 * region_size / size);
    }

    /// Returns false if the neighbourhood has no solution at first sight.
    bool open() {
        if (rounds_left_ == 0) open_region();
        const Arm& arm = arms_[arm_];
        region_depth_ = engine_.depth();
        exhausted_ = true;
        step_.reset();
        cost_before_ = current_cost();
        picker_->split(arm.cutout, pool_, static_cast<Index>(arm.size), freed_, kept_);

        const bool sideways = !arm.yields && random_.chance(0.5);
        workspace_.incumbent.cost_limit =
            sideways ? saturate(Wide{highest_acceptable()} + 1) : cost_before_;
        engine_.push_level();
        if ((!arm.yields && !keeper_->keep(kept_, freed_)) || !obey_limit()) return false;
        if (arm.yields) keeper_->keep_what_fits(kept_, random_);
        if (sideways) {
            const std::optional<Atom> fact = keeper_->any_open_fact(freed_, random_);
            if (!fact || !store_.enforce(fact->opposite()) || !engine_.propagate()) return false;
        }
        begin_search();
        return true;
    }

    /// The longer nothing is gained, the further above the best it may stray.
    Value highest_acceptable() {
        if (is_ahead() || searches_in_vain_ < kPatience || !random_.chance(kChanceToStray))
            return current_cost();
        const Wide room =
            Wide{least_gain_} * static_cast<Value>(1 + std::log2(searches_in_vain_ / kPatience));
        return std::max(current_cost(),
                        saturate(std::min<Wide>(progress_.cost_limit + room, kMaxValue)));
    }

    bool obey_limit() {
        return store_.set_max(cost_, workspace_.incumbent.cost_limit - 1) && engine_.propagate();
    }

    void begin_search() {
        search_ends_at_ = progress_.stats.failures +
                          (arms_[arm_].only_costly ? kFailuresIfOnlyCostly : kFailures);
        const bool follows = random_.chance(0.5);
        if (learning_) {
            learning_->set_style(!workspace_.goal.phases.empty() && random_.chance(0.25), follows,
                                 !follows && random_.chance(0.3));
            begin_learning();
            return;
        }
        Brancher::Style style = style_of_turn(random_.next() >> 8U);
        style.follow_best = follows;
        style.by_time = style.by_time || workspace_.goal.has_orders();
        workspace_.brancher.set_style(style);
        tree_.begin();
    }

    void begin_learning() {
        floor_ = engine_.depth();
        workspace_.learner->take_for_granted();
        learning_->begin();
    }

    /// Goes on for ever cheaper solutions. Returns false if the budget has paused it.
    bool search(Budget budget) {
        while (true) {
            const Budget own = budget.until(search_ends_at_);
            const Outcome outcome = learning_ ? learning_->run(own) : tree_.run(own);
            exhausted_ = outcome == Outcome::Exhausted;
            if (outcome != Outcome::Solution)
                return exhausted_ || progress_.stats.failures >= search_ends_at_;
            keeper_->accept();
            workspace_.incumbent.cost_limit =
                step_.from_above({std::min(progress_.bound, current_cost()), current_cost()});
            step_.grow();
            if (!learning_) continue;
            engine_.pop_to(floor_);
            engine_.push_level();
            exhausted_ = !obey_limit();
            if (exhausted_) return true;
            begin_learning();
        }
    }

    void close() {
        searching_ = false;
        engine_.pop_to(region_depth_);
        if (learning_) workspace_.learner->forget();
        ++progress_.stats.restarts;
        ++searches_in_vain_;
        Arm& arm = arms_[arm_];
        arm.size = std::clamp<double>(arm.size * (exhausted_ ? kGrowth : kShrinkage), 2,
                                      std::max(2, length(keeper_->decisions())));
        if (current_cost() < cost_before_) {
            const Value gain = saturate(Wide{cost_before_} - current_cost());
            least_gain_ = least_gain_ == 0 ? gain : std::min(least_gain_, gain);
            gain_ += is_ahead() ? 1 : kWorthOfAStepDown;
        }
        gain_ += step_.is_zero() ? 0 : kWorthOfAnyStep;
        if (--rounds_left_ > 0 && work() - region_began_at_ < kLongestRegion) return;
        rounds_left_ = 0;
        engine_.pop_to(0);
        keeper_->reopen();
        bandit_->charge(arm_, static_cast<double>(work() - region_began_at_), gain_);
    }

    Workspace& workspace_;
    Engine& engine_;
    Store& store_;
    Progress& progress_;
    Random& random_;
    View cost_;
    DepthFirst tree_;
    std::optional<ConflictDriven> learning_;
    std::optional<Keeper> keeper_;
    std::optional<Relatives> relatives_;
    std::optional<Picker> picker_;
    std::optional<Bandit> bandit_;
    std::vector<Arm> arms_;
    std::vector<VarId> costly_;
    Value known_best_ = kMaxValue + 1;
    Value least_gain_ = 0;
    double searches_in_vain_ = 0;
    std::int64_t turn_began_at_ = 0;
    Index literal_room_ = 0;

    // Of one region.
    std::vector<VarId> region_;
    std::span<const VarId> pool_;
    Index arm_ = 0;
    Index rounds_left_ = 0;
    Index region_depth_ = 0;
    std::int64_t region_began_at_ = 0;
    double gain_ = 0;

    // Of one neighbourhood.
    std::vector<VarId> freed_;
    std::vector<VarId> kept_;
    std::uint64_t search_ends_at_ = 0;
    Value cost_before_ = 0;
    ObjectiveStep step_;
    Index floor_ = 0;
    bool searching_ = false;
    bool exhausted_ = false;
};

BIMODAL_DEFINITION std::unique_ptr<Method> make_lns(Workspace& workspace,
                                                    const Context& /*context*/) {
    return std::make_unique<NeighbourhoodSearch>(workspace);
}

}  // namespace bimodal::detail
