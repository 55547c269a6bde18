// One thread's solver for a model: its engines, and the methods that take turns on them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/instance.hpp"
#include "bimodal/portfolio/scheduler.hpp"
#include "bimodal/run/run.hpp"
#include "bimodal/run/solution_gate.hpp"

namespace bimodal::detail {

/// An engine is made only when a method first needs it, so an easy model pays for just one.
/// The model must outlive the solver.
class Solver {
  public:
    Solver(const ModelData& model, Settings settings, Watchdog& watchdog)
        : model_(model),
          settings_(std::move(settings)),
          watchdog_(watchdog),
          gate_(model, settings_),
          used_terms_(used_terms(model, settings_)),
          search_(search_settings(settings_)),
          rota_(settings_.variant, settings_.splits ? 1 : settings_.workers) {
        situation_.automatic = search_.automatic;
        situation_.one_tree = settings_.splits || settings_.task != Task::Solve;
        situation_.plain = settings_.learn != true;
        situation_.learning = !situation_.plain;
        if (!situation_.one_tree)
            progress_.longest_shared = settings_.workers > 1 ? kLongestSharedNogood : 1;
        const std::int64_t before = watchdog.spent();
        first_ = &instance(situation_.learning ? EngineKind::Learning : EngineKind::Plain);
        situation_.matched = !situation_.one_tree && !goal().cost && goal().hints.empty() &&
                             goal().phases.empty() && !goal().structure->matchings.empty();
        situation_.puzzling = !goal().cost && goal().has_all_different;
        situation_.guided = !goal().guides.empty();
        situation_.routed = goal().route_guide != nullptr;
        situation_.penalties = !goal().cost_terms.empty();
        situation_.stated = !goal().phases.empty();
        situation_.ordered = goal().has_orders();
        setup_work_ = watchdog.spent() - before;
    }

    /// Never rests. A pause may also mean that the gap is small enough.
    Outcome next(Budget budget) {
        Outcome outcome = Outcome::Rested;
        while (outcome == Outcome::Rested) outcome = take_turn(budget);
        return outcome;
    }

    /// The same, but it also rests: between two turns, which are seldom more than a moment apart.
    Outcome take_turn(Budget budget) {
        if (exhausted_) return Outcome::Exhausted;
        if (is_close_enough()) return Outcome::Paused;
        if (current_ == kNone) begin_turn();
        const Outcome outcome = run_current(budget);
        if (outcome == Outcome::Paused && budget.is_spent(progress_.stats)) return outcome;
        if (outcome == Outcome::Solution) {
            // Another thread may have lowered the limit while this method was paused.
            const bool is_stale =
                goal().cost && workspace().cost_of_found() >= progress_.cost_limit;
            if (is_stale && !workspace().is_heuristic()) return Outcome::Rested;
            const bool counts = !is_stale && accept_solution();
            if (!counts || workspace().is_heuristic()) {
                end_turn(false);
            } else if (may_pause() && turn_is_long()) {
                end_turn(true);  // solutions may come with no failure, and so with no end
            }
            return counts ? outcome : Outcome::Rested;
        }
        exhausted_ = outcome == Outcome::Exhausted ||
                     (goal().cost && !settings_.splits && progress_.bound >= progress_.cost_limit);
        end_turn(outcome == Outcome::Paused);
        return exhausted_ ? Outcome::Exhausted : Outcome::Rested;
    }

    /// The solution that was just returned.
    [[nodiscard]] Found found() {
        const std::optional<Objective>& objective = model_.objective;
        const CompiledModel& compiled = first_->compiled;
        Found own{compiled.assignment(progress_.solution), {}};
        if (objective) {
            const View place = compiled.locate(objective->term);
            own.objective = place.at(progress_.solution[place.var]);
        }
        gate_.pass(own, watchdog_.spent());
        return own;
    }

    [[nodiscard]] const Progress& progress() const { return progress_; }
    [[nodiscard]] Value bound() const { return std::min(progress_.bound, progress_.cost_limit); }

    [[nodiscard]] bool is_close_enough() const {
        return settings_.gap_limit && situation_.improving && bound() < progress_.cost_limit &&
               gap_between(progress_.cost_limit, bound()) <= *settings_.gap_limit;
    }

    /// Takes over what other solvers of the same model have found. Their nogoods may rest on their
    /// solutions, so `solution` must be the best of all.
    void adopt(const std::vector<Value>& solution, Value bound,
               std::span<const std::vector<Atom>> nogoods = {}) {
        for (const std::vector<Atom>& atoms : nogoods) progress_.nogoods.push_back({atoms, true});
        if (!goal().cost) return;
        if (!settings_.splits) progress_.bound = std::max(progress_.bound, bound);
        if (solution.empty() || goal().cost_of(solution) >= progress_.cost_limit) return;
        progress_.solution = solution;
        note_cheaper();
    }

    /// The short nogoods that it has learned since it was last asked.
    std::vector<std::vector<Atom>> take_nogoods() {
        std::vector<std::vector<Atom>> fresh;
        for (; nogoods_told_ < progress_.nogoods.size(); ++nogoods_told_) {
            if (!progress_.nogoods[nogoods_told_].is_foreign)
                fresh.push_back(progress_.nogoods[nogoods_told_].atoms);
        }
        return fresh;
    }

    /// For a solver that splits: the tree, and a piece of it to search in place of the present one.
    TreeSearch& tree() {
        return static_cast<TreeSearch&>(method(situation_.plain ? kPlainTree : kLearningTree));
    }

    void take_up(const Path& piece, std::optional<Value> cost_limit = {}) {
        progress_.cost_limit = cost_limit.value_or(progress_.cost_limit);
        exhausted_ = false;
        tree().take_up(piece);
    }

    [[nodiscard]] Stats stats() const {
        Stats stats = progress_.stats;
        for (const auto& own : instances_)
            stats.propagations += own ? own->compiled.engine().propagations() : 0;
        return stats;
    }

  private:
    static constexpr double kUntriedScore = 0.7;
    static constexpr double kFailuresInShortestRun = 100;
    static constexpr std::uint64_t kFailuresBeforeLearning = 400;
    static constexpr std::uint64_t kNodesOfASlice = 32;
    static constexpr std::int64_t kWorkOfALongTurn = 2'000'000;
    static constexpr std::int64_t kHeadStart = 8 * kWorkOfALongTurn;
    static constexpr Index kLongestSharedNogood = 3;

    static SearchSettings search_settings(const Settings& settings) {
        const bool automatic = settings.search.empty() || settings.free_search;
        const RestartPolicy usual{automatic ? RestartPolicy::Luby : RestartPolicy::Never,
                                  kFailuresInShortestRun};
        const RestartPolicy restarts = settings.restarts.value_or(usual);
        return {restarts, automatic && restarts.kind != RestartPolicy::Never, settings.variant};
    }

    [[nodiscard]] const Goal& goal() const { return first_->goal; }
    Workspace& workspace() { return instance(kPortfolio[current_].engine).workspace; }

    Instance& instance(EngineKind kind) {
        std::unique_ptr<Instance>& own = instances_[static_cast<std::size_t>(kind)];
        if (own) return *own;
        own =
            std::make_unique<Instance>(model_, settings_, used_terms_, kind, progress_, watchdog_);
        Workspace& made = own->workspace;
        if (kind == EngineKind::Plain && search_.restarts.kind != RestartPolicy::Never)
            made.nogoods = &made.engine.post<Nogoods>(made.store.count());
        return *own;
    }

    Method& method(Index k) {
        if (!methods_[k])
            methods_[k] = kPortfolio[k].make(instance(kPortfolio[k].engine).workspace, search_);
        return *methods_[k];
    }

    [[nodiscard]] bool may_pause() const {
        return search_.automatic && !situation_.one_tree &&
               kPortfolio[current_].role != Role::Unpaused;
    }

    [[nodiscard]] bool turn_is_long() const {
        return watchdog_.spent() - turn_began_at_ > kWorkOfALongTurn;
    }

    /// A method that can be paused is, once its turn has grown long.
    Outcome run_current(Budget budget) {
        Method& own = method(current_);
        if (!may_pause()) return own.run(budget);
        while (true) {
            const Outcome outcome = own.run(
                {std::min(budget.nodes, progress_.stats.nodes + kNodesOfASlice), budget.failures});
            if (outcome != Outcome::Paused || budget.is_spent(progress_.stats) || turn_is_long())
                return outcome;
        }
    }

    void begin_turn() {
        const std::int64_t work = watchdog_.spent();
        // The first turn of another method costs more than most puzzles and tours do in all.
        const std::int64_t overdue =
            work - (situation_.puzzling || situation_.guided ? kHeadStart : 0);
        situation_.struggling =
            progress_.stats.failures >= kFailuresBeforeLearning && overdue > 3 * setup_work_;
        situation_.failing = progress_.stats.failures >= kFailuresBeforeLearning / 16;
        situation_.lasting = situation_.struggling || overdue > 8 * setup_work_ + kWorkOfALongTurn;
        const bool may_learn =
            !settings_.learn &&
            (search_.automatic || (settings_.learns_under_search && !situation_.one_tree));
        const bool should_learn =
            situation_.struggling ||
            (situation_.improving && (situation_.ordered || situation_.lasting));
        situation_.learning = situation_.learning || (may_learn && should_learn);
        situation_.age_of_best =
            static_cast<double>(work - gained_at_) / static_cast<double>(1 + gained_at_);
        situation_.lbd = progress_.lbd;
        current_ = rota_.choose(situation_, progress_.leap > 0 && !situation_.guided, [&](Index k) {
            return methods_[k] ? methods_[k]->score() : kUntriedScore;
        });
        turn_began_at_ = work;
        failures_before_turn_ = progress_.stats.failures;
    }

    void end_turn(bool is_midway) {
        const Index ended = std::exchange(current_, kNone);
        rota_.charge(ended, {static_cast<double>(1 + watchdog_.spent() - turn_began_at_),
                             static_cast<double>(progress_.stats.failures - failures_before_turn_),
                             gained_, is_midway});
        ++situation_.turns;
        const bool leaps = std::exchange(gained_, false) && search_.automatic &&
                           kPortfolio[ended].role == Role::Leaps;
        progress_.leap = leaps ? std::min(2 * progress_.leap + 1, Size{1} << 62U) : 0;
    }

    /// Returns false for one that a search which restarts has met while solutions are listed. It
    /// only shows the way: the tree with learning takes over, and finds it again.
    bool accept_solution() {
        const bool counts =
            !situation_.one_tree || current_ == kPlainTree || current_ == kLearningTree;
        if (!counts) situation_.plain = false;
        if (!counts || settings_.task != Task::Count) workspace().copy_found(progress_.solution);

        if (goal().cost) note_cheaper();
        gained_ = goal().cost.has_value();
        progress_.stats.solutions += counts ? 1 : 0;
        return counts;
    }

    void note_cheaper() {
        progress_.cost_limit = goal().cost_of(progress_.solution);
        situation_.improving = true;
        gained_at_ = watchdog_.spent();
    }

    const ModelData& model_;
    Settings settings_;
    Watchdog& watchdog_;
    SolutionGate gate_;
    Views used_terms_;
    SearchSettings search_;
    Progress progress_;
    Situation situation_;
    Rota rota_;
    std::array<std::unique_ptr<Instance>, kEngineKinds> instances_;
    std::array<std::unique_ptr<Method>, kPortfolio.size()> methods_;
    Instance* first_ = nullptr;
    std::int64_t setup_work_ = 0;
    std::int64_t gained_at_ = 0;
    std::size_t nogoods_told_ = 0;
    bool exhausted_ = false;

    // Of one turn.
    Index current_ = kNone;
    std::int64_t turn_began_at_ = 0;
    std::uint64_t failures_before_turn_ = 0;
    bool gained_ = false;
};

}  // namespace bimodal::detail
