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

#include "bimodal/compile/search_terms.hpp"
#include "bimodal/model/builder.hpp"
#include "bimodal/run/cores.hpp"
#include "bimodal/run/solver.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

/// One engine with learning, asked again and again whether some of a list of truths can hold.
class Refuter {
  public:
    Refuter(const ModelData& model, Settings settings, Views truths, Watchdog& watchdog)
        : truths_(std::move(truths)),
          instance_(model, for_feasibility(std::move(settings)), with_objective(model),
                    EngineKind::Learning, progress_, watchdog),
          search_(instance_.workspace) {}

    [[nodiscard]] Stats stats() const { return progress_.stats; }

    /// In terms of positions in the list.
    ConflictChecker::Answer check(std::span<const Index> chosen, Budget budget) {
        const RestartPolicy restarts{RestartPolicy::Luby, 100};
        for (std::uint64_t run = 0; instance_.workspace.restart(); ++run) {
            search_.set_style(false);
            search_.begin();
            const auto assume = [&](Index k) {
                return search_.assume(is_true(instance_.compiled.locate(truths_[k])));
            };
            const Outcome outcome =
                std::ranges::all_of(chosen, assume)
                    ? search_.run(budget.until(progress_.stats.failures + restarts.cutoff(run)))
                    : Outcome::Exhausted;
            if (outcome == Outcome::Solution) return {true, {}};
            if (outcome == Outcome::Paused && budget.is_spent(progress_.stats)) return {};
            if (outcome == Outcome::Paused) continue;
            std::vector<Index> core;
            for (const Index level : search_.clashing_levels()) core.push_back(chosen[level - 1]);
            std::ranges::sort(core);
            return {false, core};
        }
        return {false, {}};
    }

  private:
    static Settings for_feasibility(Settings settings) {
        settings.task = Task::Enumerate;
        settings.search.clear();
        settings.hints.clear();
        settings.compile.assumed.clear();
        return settings;
    }

    [[nodiscard]] Views with_objective(const ModelData& model) const {
        Views terms = truths_;
        if (model.objective) terms.push_back(model.objective->term);
        return terms;
    }

    Views truths_;
    Progress progress_;
    Instance instance_;
    ConflictDriven search_;
};

BIMODAL_DEFINITION std::vector<Index> find_core(const std::shared_ptr<const ModelData>& model,
                                                Settings settings, Stats& stats) {
    constexpr std::uint64_t kLeastEffort = 50'000;
    const Views assumed = std::exchange(settings.compile.assumed, {});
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
        Solver alone(*model, settings, watchdog);
        if (alone.next(effort) == Outcome::Exhausted) core.clear();
    } catch (const Stopped&) {
        return core;
    }
    return core;
}

/// Each constraint gets a truth that can be assumed. A global one holds of copies of its terms,
/// which equal those if its truth does.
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
        // With nothing assumed, the fault may lie with the copies of a constraint that was not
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
        Views truths;
        for (const Index k : chosen) {
            const Relation& relation = model_->constraints[k].relation;
            const auto args = model_->arguments_of(relation);
            watchdog_.spend(std::int64_t{64} * length(args));
            if (std::ranges::any_of(args, [&](const View& arg) { return restricts_[arg.var]; }))
                built_in_.push_back(k);
            truths.push_back(relation.op == Op::Holds ? args[0] : guard_global(builder, relation));
        }
        refuter_.emplace(builder.data(), settings_, std::move(truths), watchdog_);
    }

    View guard_global(Builder& builder, const Relation& global) const {
        const View truth = builder.edit().add_variable(Range{0, 1}, Node::Helper);
        Views copies;
        for (const View& arg : model_->arguments_of(global)) {
            copies.push_back(is_constant(arg) ? arg
                                              : builder.edit().add_variable(model_->bounds_of(arg),
                                                                            Node::Helper));
            if (is_constant(arg)) continue;
            const View same = builder.edit().add_variable(Range{0, 1}, Node::Helper);
            builder.post(Op::IsZero, std::array{arg, copies.back().negated()}, same);
            builder.post(Op::Or, std::array{truth.complement(), same});
        }
        builder.post(global.op, copies, constant(1), global.constants, global.option);
        return truth;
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
