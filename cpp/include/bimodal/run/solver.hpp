// One thread's solver for a model: its engines, and the methods that take turns on them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/compile/compile.hpp"
#include "bimodal/run/portfolio.hpp"
#include "bimodal/run/run.hpp"

namespace bimodal::detail {

/// The terms that need a variable, besides those in constraints.
inline Views used_terms(const ModelData& model, const Settings& settings) {
    Views terms;
    if (model.objective) terms.push_back(model.objective->term);
    for (const Phase& phase : settings.search) {
        for (const View& term : phase.terms) {
            if (model.definition_of(term.var) != nullptr || term.scale != 1 || term.offset != 0)
                terms.push_back(term);
        }
    }
    return terms;
}

inline Goal goal_of(const ModelData& model, const CompiledModel& compiled,
                    const Settings& settings) {
    Goal goal{settings.search, {}, {}, {}};
    compiled.describe(goal);
    for (Phase& phase : goal.phases) {
        for (View& term : phase.terms) term = compiled.locate(term);
    }
    for (const auto& [term, value] : settings.hints) {
        const auto own = term.solve(value);
        if (!own || !compiled.knows(term.var)) continue;
        const View place = compiled.locate({term.var});
        // Both branches on a helper may hold the same solution.
        if (settings.task != Task::Solve &&
            !std::ranges::binary_search(goal.distinguishing, place.var))
            continue;
        if (const auto x = place.solve(*own)) goal.hints.push_back({place.var, Atom::Equal, *x});
    }
    if (model.objective && settings.task == Task::Solve)
        goal.cost = compiled.locate(model.objective->cost());
    return goal;
}

inline CompileSettings compile_settings(const ModelData& model, const Settings& settings,
                                        EngineKind kind) {
    CompileSettings own = settings.compile;
    own.kind = kind;
    if (model.objective && settings.task == Task::Solve) own.cost = model.objective->cost();
    return own;
}

/// A model compiled once, with or without learning, and ready to be searched.
struct Instance {
    Instance(const ModelData& model, const Settings& settings, const Views& also_used,
             EngineKind kind, Progress& progress, Watchdog& watchdog)
        : compiled(model, also_used, compile_settings(model, settings, kind), watchdog),
          goal(goal_of(model, compiled, settings)),
          workspace(compiled.engine(), compiled.clauses(), settings.audit, goal, progress,
                    settings.seed) {}

    CompiledModel compiled;
    Goal goal;
    Workspace workspace;
};

/// The engine with the log is made only once failures mount, so an easy model never pays for it.
/// The model must outlive the solver.
class Solver {
  public:
    Solver(const ModelData& model, Settings settings, Watchdog& watchdog)
        : model_(model),
          settings_(std::move(settings)),
          watchdog_(watchdog),
          search_(search_settings(settings_)) {
        situation_.automatic = search_.automatic;
        situation_.one_tree = settings_.splits || settings_.task != Task::Solve;
        situation_.plain = settings_.learn != true;
        situation_.learning = !situation_.plain;
        const std::int64_t before = watchdog.spent();
        first_ = &instance(situation_.learning ? EngineKind::Learning : EngineKind::Plain);
        goal_ = &first_->goal;
        situation_.guided = !goal_->guides.empty();
        situation_.penalties = !goal_->cost_terms.empty();
        setup_work_ = watchdog.spent() - before;
    }

    /// Never rests. A pause may also mean that the gap is small enough.
    Outcome next(Budget budget) {
        while (!exhausted_) {
            if (is_close_enough()) return Outcome::Paused;
            if (current_ == kNone) begin_turn();
            const Outcome outcome = method(current_).run(slice_of(budget));
            if (outcome == Outcome::Paused && !budget.is_spent(progress_.stats)) {
                suspend_turn();
                continue;
            }
            // Another thread may have lowered the limit while this method was paused.
            if (outcome == Outcome::Solution && goal_->cost &&
                current_store().min(*goal_->cost) >= progress_.cost_limit)
                continue;
            if (outcome == Outcome::Paused || (outcome == Outcome::Solution && accept_solution()))
                return outcome;
            exhausted_ = outcome == Outcome::Exhausted || (goal_->cost && !settings_.splits &&
                                                           progress_.bound >= progress_.cost_limit);
            end_turn();
        }
        return Outcome::Exhausted;
    }

    /// The solution that `next` has just returned.
    [[nodiscard]] Found found() const {
        const std::optional<Objective>& objective = model_.objective;
        const CompiledModel& compiled = first_->compiled;
        Found own{compiled.assignment(progress_.solution), {}};
        if (objective) {
            const View place = compiled.locate(objective->term);
            own.objective = place.at(progress_.solution[place.var]);
        }
        return own;
    }

    [[nodiscard]] const Progress& progress() const { return progress_; }
    [[nodiscard]] Value bound() const { return std::min(progress_.bound, progress_.cost_limit); }

    [[nodiscard]] bool is_close_enough() const {
        return settings_.gap_limit && situation_.improving && bound() < progress_.cost_limit &&
               gap_between(progress_.cost_limit, bound()) <= *settings_.gap_limit;
    }

    /// Takes over what other solvers of the same model have found.
    void adopt(const std::vector<Value>& solution, Value bound) {
        if (!goal_->cost) return;
        if (!settings_.splits) progress_.bound = std::max(progress_.bound, bound);
        if (solution.empty() || cost_of(solution) >= progress_.cost_limit) return;
        progress_.solution = solution;
        note_cheaper();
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
    static constexpr double kUntriedPromise = 0.7;
    static constexpr std::uint64_t kNodesOfASlice = 16;
    static constexpr double kFailuresInShortestRun = 100;
    static constexpr std::uint64_t kFailuresBeforeLearning = 400;

    struct Seat {
        std::unique_ptr<Method> method;
        double clock = 0;  // its work, divided by its share at the time
        double share = 0;
        double fruitless = 0;
        double work = 0;
        double failures = 0;
    };

    static SearchSettings search_settings(const Settings& settings) {
        const bool automatic = settings.search.empty() || settings.free_search;
        const RestartPolicy usual{automatic ? RestartPolicy::Luby : RestartPolicy::Never,
                                  kFailuresInShortestRun};
        const RestartPolicy restarts = settings.restarts.value_or(usual);
        return {restarts, automatic && restarts.kind != RestartPolicy::Never, settings.variant};
    }

    Instance& instance(EngineKind kind) {
        std::unique_ptr<Instance>& own = instances_[static_cast<std::size_t>(kind)];
        if (own) return *own;
        own = std::make_unique<Instance>(model_, settings_, used_terms(model_, settings_), kind,
                                         progress_, watchdog_);
        Workspace& workspace = own->workspace;
        if (kind == EngineKind::Plain && search_.restarts.kind != RestartPolicy::Never)
            workspace.nogoods = &workspace.engine.post<Nogoods>(workspace.store.count());
        return *own;
    }

    const Store& current_store() { return instance(kPortfolio[current_].engine).workspace.store; }

    Method& method(Index k) {
        if (!seats_[k].method)
            seats_[k].method =
                kPortfolio[k].make(instance(kPortfolio[k].engine).workspace, search_);
        return *seats_[k].method;
    }

    [[nodiscard]] bool learning_is_due() const {
        const bool allowed =
            search_.automatic || (settings_.learns_under_search && !situation_.one_tree);
        return allowed && !settings_.learn && situation_.struggling;
    }

    [[nodiscard]] double price_of_learning() const {
        const Seat& plain = seats_[kPlainTree];
        const Seat& learning = seats_[kConflictDriven];
        if (std::min(plain.failures, learning.failures) < kFailuresBeforeLearning) return 1;
        return (learning.work / learning.failures) / (plain.work / plain.failures);
    }

    /// With costs a first dive can take longer than the whole relaxation, so it makes way.
    [[nodiscard]] Budget slice_of(Budget budget) const {
        if (current_ == kPlainTree && search_.automatic && situation_.guided &&
            !situation_.improving && !situation_.one_tree)
            budget.nodes = std::min(budget.nodes, progress_.stats.nodes + kNodesOfASlice);
        return budget;
    }

    /// The method whose clock is furthest behind goes next; after a gain, one that leaps.
    void begin_turn() {
        situation_.struggling = progress_.stats.failures >= kFailuresBeforeLearning &&
                                watchdog_.spent() > 3 * setup_work_;
        situation_.learning = situation_.learning || learning_is_due();
        if (situation_.improving && std::exchange(tree_is_suspended_, false)) tree().abandon();
        situation_.age_of_best = static_cast<double>(watchdog_.spent() - gained_at_) /
                                 static_cast<double>(1 + gained_at_);
        situation_.price_of_learning = price_of_learning();
        const auto rank = [&](Index k) {
            return std::pair(progress_.leap > 0 && !situation_.guided && !kPortfolio[k].leaps,
                             seats_[k].clock);
        };
        for (Index k = 0; k < length(seats_); ++k) {
            Seat& seat = seats_[k];
            situation_.fruitless = seat.fruitless;
            situation_.promise = seat.method ? seat.method->promise() : kUntriedPromise;
            if (seat.share == 0) seat.clock = clock_;
            seat.share = kPortfolio[k].share(situation_);
            if (tree_is_suspended_ && k != kPlainTree && kPortfolio[k].engine == EngineKind::Plain)
                continue;
            if (seat.share > 0 && (current_ == kNone || rank(k) < rank(current_))) current_ = k;
        }
        if (progress_.leap == 0 || situation_.guided) clock_ = seats_[current_].clock;
        turn_began_at_ = watchdog_.spent();
        failures_before_turn_ = progress_.stats.failures;
    }

    Seat& charge_turn() {
        Seat& seat = seats_[std::exchange(current_, kNone)];
        const auto work = static_cast<double>(1 + watchdog_.spent() - turn_began_at_);
        seat.clock += work / seat.share;
        seat.work += work;
        seat.failures += static_cast<double>(progress_.stats.failures - failures_before_turn_);
        return seat;
    }

    void suspend_turn() {
        tree_is_suspended_ = true;
        charge_turn();
    }

    void end_turn() {
        tree_is_suspended_ = tree_is_suspended_ && current_ != kPlainTree;
        Seat& seat = charge_turn();
        ++situation_.turns;
        seat.fruitless = gained_ ? 0 : seat.fruitless + 1;
        progress_.leap = std::exchange(gained_, false) && search_.automatic
                             ? std::min(2 * progress_.leap + 1, Size{1} << 62)
                             : 0;
    }

    /// Returns false for one that a search which restarts has met while solutions are listed. It
    /// only shows the way: the tree with learning takes over, and finds it again.
    bool accept_solution() {
        const bool counts =
            !situation_.one_tree || current_ == kPlainTree || current_ == kLearningTree;
        if (!counts) situation_.plain = false;
        if (!counts || settings_.task != Task::Count) {
            const Store& store = current_store();
            progress_.solution.resize(goal_->variable_count);
            for (VarId x = 0; x < goal_->variable_count; ++x) progress_.solution[x] = store.min(x);
            watchdog_.spend(store.count());
        }
        if (goal_->cost) note_cheaper();
        gained_ = goal_->cost.has_value();
        progress_.stats.solutions += counts ? 1 : 0;
        return counts;
    }

    [[nodiscard]] Value cost_of(const std::vector<Value>& solution) const {
        return goal_->cost->at(solution[goal_->cost->var]);
    }

    void note_cheaper() {
        progress_.cost_limit = cost_of(progress_.solution);
        situation_.improving = true;
        gained_at_ = watchdog_.spent();
    }

    const ModelData& model_;
    Settings settings_;
    Watchdog& watchdog_;
    SearchSettings search_;
    Progress progress_;
    Situation situation_;
    std::array<std::unique_ptr<Instance>, 3> instances_;  // by kind
    Instance* first_ = nullptr;
    std::array<Seat, kPortfolio.size()> seats_;
    const Goal* goal_ = nullptr;
    Index current_ = kNone;
    double clock_ = 0;
    std::int64_t setup_work_ = 0;
    std::int64_t turn_began_at_ = 0;
    std::uint64_t failures_before_turn_ = 0;
    std::int64_t gained_at_ = 0;
    bool gained_ = false;
    bool tree_is_suspended_ = false;  // and so holds its engine
    bool exhausted_ = false;
};

}  // namespace bimodal::detail
