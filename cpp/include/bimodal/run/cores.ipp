// Solving under assumptions, to find cores.

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/model/builder.hpp"
#include "bimodal/run/cores.hpp"
#include "bimodal/run/search_terms.hpp"
#include "bimodal/run/solver.hpp"
#include "bimodal/search/conflict_driven.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// One engine with learning, asked again and again whether some of a list of Booleans can hold.
class Refuter {
  public:
    Refuter(const ModelData& model, const Settings& settings, Views booleans, Watchdog& watchdog)
        : booleans_(std::move(booleans)),
          presolved_(model,
                     {.domains = settings.domains,
                      .rewrite = settings.rewrite,
                      .keeps = Keeps::Solutions,
                      .also_used = with_objective(model)},
                     watchdog),
          instance_(presolved_.parts()[0], EngineKind::Learning, progress_, watchdog, settings.seed,
                    true, settings.audit),
          search_(instance_.workspace) {}

    [[nodiscard]] Stats stats() const { return progress_.stats; }

    /// In terms of positions in the list.
    ConflictChecker::Answer check(std::span<const Index> chosen, Budget budget) {
        const RestartPolicy restarts{RestartPolicy::Luby, 100};
        for (std::uint64_t run = 0; instance_.workspace.restart(); ++run) {
            std::vector<Index> core(chosen.begin(), chosen.end());
            const Outcome outcome = search_.run_under(
                core, [&](Index k) { return is_true(presolved_.locate(booleans_[k])); },
                budget.until(progress_.stats.failures + restarts.cutoff(run)));
            if (outcome == Outcome::Solution) return {true, {}};
            if (outcome == Outcome::Paused && budget.is_spent(progress_.stats)) return {};
            if (outcome == Outcome::Paused) continue;
            std::ranges::sort(core);
            return {false, core};
        }
        return {false, {}};
    }

  private:
    [[nodiscard]] Views with_objective(const ModelData& model) const {
        Views terms = booleans_;
        if (model.objective) terms.push_back(model.objective->term);
        return terms;
    }

    Views booleans_;
    Progress progress_;
    Presolved presolved_;
    Instance instance_;
    ConflictDriven search_;
};

BIMODAL_DEFINITION std::vector<Index> find_core(const std::shared_ptr<const ModelData>& model,
                                                Settings settings, Stats& stats) {
    constexpr std::uint64_t kLeastEffort = 50'000;
    const Views assumed = std::exchange(settings.assumed, {});
    std::vector<Index> core(assumed.size());
    std::iota(core.begin(), core.end(), 0);
    if (assumed.empty()) return core;
    // Neither step may take much longer than the proof did, which had every method.
    const Budget effort = next_slice({}, stats, settings.limits, Budget::kUnlimited)
                              .until(kLeastEffort + 10 * stats.failures);
    Watchdog watchdog(settings.time_limit, settings.should_stop);
    try {
        if (settings.learn != false) {
            Refuter refuter(*model, settings, assumed, watchdog);
            const auto answer = refuter.check(core, effort);
            add_counters(stats, refuter.stats());
            // One that keeps a divisor from 0, say, has done so without being assumed.
            const std::vector<bool> restricts = restricting_nodes(*model);
            if (answer.solvable == false)
                std::erase_if(core, [&](Index k) {
                    return !restricts[assumed[k].var] &&
                           !std::ranges::binary_search(answer.core, k);
                });
        }
        if (core.empty()) return core;
        settings.task = Task::Solve;
        settings.search.clear();
        settings.restarts.reset();
        settings.methods.reset();
        const Presolved presolved(*model, presolve_settings(*model, settings), watchdog);
        Solver alone(*model, presolved, settings, watchdog);
        if (alone.next(effort) == Outcome::Exhausted) core.clear();
    } catch (const Stopped&) {
        return core;
    }
    return core;
}

/// Each constraint gets a Boolean that can be assumed; for a global one that is a condition.
class GuardedChecker final : public ConflictChecker {
  public:
    GuardedChecker(std::shared_ptr<const ModelData> model, Settings settings)
        : model_(std::move(model)),
          settings_(std::move(settings)),
          watchdog_(settings_.time_limit, settings_.should_stop),
          restricts_(restricting_nodes(*model_)) {}

    Answer check(const std::vector<Index>& chosen, std::uint64_t failures) override {
        if (!refuter_ || !std::ranges::includes(guarded_, chosen) ||
            !std::ranges::includes(chosen, built_in_) ||
            chosen.size() < guarded_.size() / kShrinkage)
            guard(chosen);
        std::vector<Index> positions;
        positions.reserve(chosen.size());
        for (const Index k : chosen)
            positions.push_back(
                static_cast<Index>(std::ranges::lower_bound(guarded_, k) - guarded_.begin()));
        Answer answer = refuter_->check(
            positions, next_slice(refuter_->stats(), {}, {Budget::kUnlimited, failures},
                                  Budget::kUnlimited / 2));
        if (answer.solvable != false) return answer;
        // With nothing assumed, the fault may lie with an expression of a constraint that was not
        // chosen.
        if (answer.core.empty() && chosen != guarded_) {
            guard(chosen);
            return check(chosen, failures);
        }
        if (answer.core.empty()) return {false, chosen};
        for (Index& k : answer.core) k = guarded_[k];
        std::vector<Index> core;
        std::ranges::set_union(answer.core, built_in_, std::back_inserter(core));
        return {false, core};
    }

  private:
    /// What was learned is not worth carrying this many times more constraints than are chosen.
    static constexpr std::size_t kShrinkage = 16;

    void guard(const std::vector<Index>& chosen) {
        guarded_ = chosen;
        built_in_.clear();
        refuter_.reset();
        Builder builder(*model_);
        builder.edit().constraints.clear();
        Views booleans;
        for (const Index k : chosen) {
            const auto& [relation, condition] = model_->constraints[k];
            const auto args = model_->arguments_of(relation);
            watchdog_.spend(std::int64_t{64} * length(args));
            if (restricts_[condition.var] ||
                std::ranges::any_of(args, [&](const View& arg) { return restricts_[arg.var]; }))
                built_in_.push_back(k);
            const bool is_boolean = relation.op == Op::Holds && condition == constant(1);
            booleans.push_back(is_boolean ? args[0]
                                          : guard_global(builder, model_->constraints[k]));
        }
        refuter_.emplace(builder.data(), settings_, std::move(booleans), watchdog_);
    }

    View guard_global(Builder& builder, const Constraint& global) const {
        const View boolean = builder.edit().add_variable(Range{0, 1}, Node::Helper);
        const Relation& relation = global.relation;
        const bool is_plain = global.result == constant(1);
        // One that only defines its condition rules nothing out, so it needs no guard.
        const View condition = (relation.option & kExactCondition) != 0 ? global.result
                               : is_plain ? boolean
                                          : builder.all_of(std::array{boolean, global.result});
        builder.post(relation.op, model_->arguments_of(relation), condition, relation.constants,
                     relation.option);
        return boolean;
    }

    std::shared_ptr<const ModelData> model_;
    Settings settings_;
    Watchdog watchdog_;
    std::vector<bool> restricts_;
    std::vector<Index> guarded_;
    std::vector<Index> built_in_;  // they keep expressions defined, whether assumed or not
    std::optional<Refuter> refuter_;
};

BIMODAL_DEFINITION std::unique_ptr<ConflictChecker> make_conflict_checker(
    std::shared_ptr<const ModelData> model, Settings settings) {
    return std::make_unique<GuardedChecker>(std::move(model), std::move(settings));
}

}  // namespace bimodal::detail
