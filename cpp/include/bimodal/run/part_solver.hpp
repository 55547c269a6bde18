// One thread's solver for one part of a model: its engines, and the methods that take turns on
// them.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/catalogue.hpp"
#include "bimodal/methods/depth_first/tree_search.hpp"
#include "bimodal/methods/instance.hpp"
#include "bimodal/portfolio/scheduler.hpp"
#include "bimodal/run/settings.hpp"

namespace bimodal::detail {

/// An engine is made only when a method first needs it, so an easy model pays for just one.
/// The part and the settings must outlive the solver.
class PartSolver {
  public:
    PartSolver(const Part& part, const Settings& settings, bool shares_nogoods, Watchdog& watchdog)
        : settings_(settings),
          watchdog_(watchdog),
          context_{part, progress_},
          entries_(method_catalogue()),
          seats_(entries_.size()),
          candidates_(entries_.size()),
          scheduler_(length(entries_)) {
        context_.search = search_settings(part, settings);
        context_.one_tree = settings.splits || settings.task != Task::Solve;
        const bool needs_a_tree = context_.one_tree || !context_.search.automatic;
        context_.may_be_plain =
            needs_a_tree ? may_search_plainly(settings) : settings.learn != true;
        context_.may_learn =
            settings.learn.value_or(context_.search.automatic || !context_.may_be_plain ||
                                    (settings.learns_under_search && !context_.one_tree));
        // There is nothing to learn before the first failure, and a log makes a long dive slow.
        is_diving_ = settings.learn == true && !context_.search.automatic && !context_.one_tree &&
                     !part.goal.cost && length(part.specs) >= kVariablesOfALongDive &&
                     allows(settings, "depth_first");
        if (is_diving_) std::swap(context_.may_be_plain, context_.may_learn);
        if (!context_.one_tree)
            progress_.longest_shared = shares_nogoods ? kLongestSharedNogood : 1;
        const std::int64_t before = watchdog.spent();
        context_.goal =
            &workspace(context_.may_be_plain ? EngineKind::Plain : EngineKind::Learning).goal;
        context_.set_up = static_cast<double>(watchdog.spent() - before);
        if (const auto& tour = context_.part.costs.large_tour)
            context_.set_up += tour->work_of_a_dive();
    }

    /// Rests between two turns, which are seldom more than a moment apart.
    Outcome take_turn(Budget budget) {
        exhausted_ = exhausted_ || (current_ == kNone && is_gap_closed());
        if (exhausted_) return Outcome::Exhausted;
        if (current_ == kNone && !begin_turn()) return Outcome::Paused;
        const Outcome outcome = run_current(is_diving_ ? budget.until(1) : budget);
        if (is_diving_ && outcome == Outcome::Paused && !budget.is_spent(progress_.stats))
            return end_dive();
        if (outcome == Outcome::Paused && budget.is_spent(progress_.stats)) return outcome;
        if (outcome == Outcome::Solution) return take_solution();
        exhausted_ = outcome == Outcome::Exhausted || is_gap_closed();
        if (exhausted_ && !settings_.splits) progress_.bound = progress_.cost_limit;
        end_turn(outcome == Outcome::Paused);
        return exhausted_ ? Outcome::Exhausted : Outcome::Rested;
    }

    [[nodiscard]] const Progress& progress() const { return progress_; }
    [[nodiscard]] Value bound() const { return std::min(progress_.bound, progress_.cost_limit); }
    [[nodiscard]] bool is_between_turns() const { return current_ == kNone; }

    /// Whether none of the methods that it is allowed has anything more to give.
    [[nodiscard]] bool is_idle() const { return is_idle_; }

    /// Takes over another solver's solution, if that is cheaper.
    void adopt_solution(std::span<const Value> solution) {
        if (goal().cost->at(solution[goal().cost->var]) >= progress_.cost_limit) return;
        progress_.solution.assign(solution.begin(), solution.end());
        progress_.cost_limit = goal().cost_of(progress_.solution);
    }

    void adopt_bound(Value bound) { progress_.bound = std::max(progress_.bound, bound); }
    void adopt_nogood(const std::vector<Atom>& atoms) {
        progress_.nogoods.push_back({atoms, true});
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
        const auto is_the_tree = [&](const MethodEntry& entry) {
            return entry.bid == (context_.may_be_plain ? bid_of_depth_first : bid_of_learning_tree);
        };
        const auto k =
            static_cast<Index>(std::ranges::find_if(entries_, is_the_tree) - entries_.begin());
        return static_cast<TreeSearch&>(method(k));
    }

    void take_up(const Path& piece, std::optional<Value> cost_limit) {
        progress_.cost_limit = cost_limit.value_or(progress_.cost_limit);
        exhausted_ = false;
        tree().take_up(piece);
    }

    [[nodiscard]] Stats stats() const {
        Stats stats = progress_.stats;
        for (const auto& own : instances_)
            stats.propagations += own ? own->posted.engine().propagations() : 0;
        for (Index k = 0; k < length(seats_); ++k) {
            if (seats_[k].method) add_counters(stats.methods[entries_[k].name], seats_[k].stats);
        }
        if (current_ != kNone)
            add_counters(stats.methods[entries_[current_].name], spent_in_turn());
        return stats;
    }

  private:
    static constexpr double kFailuresInShortestRun = 100;
    static constexpr std::uint64_t kNodesOfASlice = 32;
    static constexpr Index kVariablesOfALongDive = 500;
    static constexpr Index kLongestSharedNogood = 3;
    static constexpr double kShareAwayFromHome = 0.1;

    struct Seat {
        std::unique_ptr<Method> method;
        MethodStats stats;
        double turns_in_vain = 0;
    };

    /// How things stood as a turn began.
    struct Mark {
        std::int64_t work = 0;
        std::int64_t work_when_set_up = 0;
        double seconds = 0;
        std::uint64_t nodes = 0;
        std::uint64_t failures = 0;
        Value bound = 0;
        Value cost_limit = 0;
    };

    static SearchSettings search_settings(const Part& part, const Settings& settings) {
        const bool automatic = settings.search.empty() || settings.free_search;
        const RestartPolicy usual{automatic ? RestartPolicy::Luby : RestartPolicy::Never,
                                  kFailuresInShortestRun};
        RestartPolicy restarts = settings.restarts.value_or(usual);
        // With no stated search to be faithful to, one tree would lower the cost unit by unit.
        if (settings.search.empty() && part.goal.cost && !settings.splits &&
            restarts.kind == RestartPolicy::Never)
            restarts = usual;
        return {restarts, automatic && restarts.kind != RestartPolicy::Never, settings.variant};
    }

    [[nodiscard]] const Goal& goal() const { return *context_.goal; }

    [[nodiscard]] bool is_gap_closed() const {
        return goal().cost && !settings_.splits && progress_.bound >= progress_.cost_limit;
    }

    Workspace& workspace(EngineKind kind) {
        std::unique_ptr<Instance>& own = instances_[static_cast<std::size_t>(kind)];
        if (own) return own->workspace;
        own = std::make_unique<Instance>(context_.part, kind, progress_, watchdog_, settings_.seed,
                                         settings_.task != Task::Solve, settings_.audit);
        Workspace& made = own->workspace;
        if (kind == EngineKind::Plain && context_.search.restarts.kind != RestartPolicy::Never)
            made.nogoods = &made.engine.post<Nogoods>(made.store.count());
        return made;
    }

    Method& method(Index k) {
        std::unique_ptr<Method>& own = seats_[k].method;
        if (own) return *own;
        const Watchdog::Building building(watchdog_);
        own = entries_[k].make(workspace(entries_[k].engine), context_);
        return *own;
    }

    /// The engine that learns takes the same path again.
    Outcome end_dive() {
        end_turn(false);
        is_diving_ = false;
        std::swap(context_.may_be_plain, context_.may_learn);
        progress_.stats.nodes = progress_.stats.failures = 0;
        return Outcome::Rested;
    }

    [[nodiscard]] bool may_pause() const {
        return context_.is_free() && seats_[current_].method->can_pause();
    }

    [[nodiscard]] bool turn_is_long() const {
        return watchdog_.spent() - mark_.work_when_set_up > Context::kWorkOfALongTurn;
    }

    /// A method that can be paused is, once its turn has grown long.
    Outcome run_current(Budget budget) {
        Method& own = *seats_[current_].method;
        if (!may_pause()) return own.run(budget);
        while (true) {
            const Outcome outcome = own.run(
                {std::min(budget.nodes, progress_.stats.nodes + kNodesOfASlice), budget.failures});
            if (outcome != Outcome::Paused || budget.is_spent(progress_.stats) || turn_is_long())
                return outcome;
        }
    }

    Scheduler::Candidate candidate(Index k) {
        const MethodEntry& entry = entries_[k];
        const Seat& seat = seats_[k];
        context_.turns_in_vain = seat.turns_in_vain;
        const double own_score = seat.method ? seat.method->score() : 1;
        std::optional<Bid> bid =
            own_score > 0 && allows(settings_, entry.name) ? entry.bid(context_) : std::nullopt;
        if (bid) bid->score *= own_score;
        if (bid && seat.method) bid->least_share *= seat.method->urgency();
        const Index homes = settings_.splits ? 1 : std::min(settings_.workers, kHomes);
        const bool is_home = entry.home == kNone || entry.home % homes == settings_.variant % homes;
        return {entry.kind, bid, static_cast<Index>(entry.engine),
                is_home ? 1 : kShareAwayFromHome};
    }

    bool begin_turn() {
        for (Index k = 0; k < length(entries_); ++k) candidates_[k] = candidate(k);
        const Index chosen = scheduler_.choose(candidates_, context_.hope_of_proof());
        is_idle_ = chosen == kNone;
        if (is_idle_) {
            count_a_step();
            return false;
        }
        const Stats& stats = progress_.stats;
        mark_ = {watchdog_.spent(),   0,
                 watchdog_.seconds(), stats.nodes,
                 stats.failures,      progress_.bound,
                 progress_.cost_limit};
        method(current_ = chosen);
        mark_.work_when_set_up = watchdog_.spent();
        return true;
    }

    /// Without a complete method nothing else may ever reach a limit on nodes or failures.
    void count_a_step() {
        ++progress_.stats.nodes;
        ++progress_.stats.failures;
    }

    [[nodiscard]] MethodStats spent_in_turn() const {
        return {static_cast<std::uint64_t>(watchdog_.spent() - mark_.work),
                watchdog_.seconds() - mark_.seconds};
    }

    /// The share of the gap, as it was when the turn began, that lies between two costs.
    [[nodiscard]] double share_of_gap(Value low, Value high) const {
        if (low >= high || mark_.bound >= mark_.cost_limit) return 0;
        return std::min(1.0, static_cast<double>(Wide{high} - low) /
                                 static_cast<double>(Wide{mark_.cost_limit} - mark_.bound));
    }

    void end_turn(bool is_midway) {
        const MethodEntry& entry = entries_[current_];
        Seat& seat = seats_[current_];
        const MethodStats spent = spent_in_turn();
        add_counters(seat.stats, spent);
        const bool gained = std::exchange(gained_, false);
        const bool had_a_gap = mark_.cost_limit <= kMaxValue;
        seat.stats.bounds += goal().cost && bound() > mark_.bound && bound() <= kMaxValue ? 1 : 0;
        if (!is_midway) seat.turns_in_vain = gained ? 0 : seat.turns_in_vain + 1;
        scheduler_.charge(std::exchange(current_, kNone),
                          {static_cast<double>(1 + spent.work),
                           gained ? share_of_gap(progress_.cost_limit, mark_.cost_limit) : 0,
                           had_a_gap ? share_of_gap(mark_.bound, bound()) : 0, is_midway});
        if (entry.kind == MethodKind::Complete) note_complete_turn(entry.engine, gained, is_midway);
        if (!has_complete_method(settings_) && progress_.stats.failures == mark_.failures)
            count_a_step();
    }

    void note_complete_turn(EngineKind engine, bool gained, bool is_midway) {
        if (engine == EngineKind::Stated) return;
        Effort& effort = learns(engine) ? progress_.with_learning : progress_.without_learning;
        effort.work += static_cast<double>(watchdog_.spent() - mark_.work_when_set_up);
        effort.failures += static_cast<double>(progress_.stats.failures - mark_.failures);
        if (gained && context_.search.automatic) progress_.step.grow();
        if (!gained && !is_midway) progress_.step.reset();
    }

    Outcome take_solution() {
        const MethodEntry& entry = entries_[current_];
        const Workspace& own = workspace(entry.engine);
        // Another thread may have lowered the limit while this method was paused.
        const bool is_stale = goal().cost && own.cost_of_found() >= progress_.cost_limit;
        if (is_stale && !own.is_heuristic()) return Outcome::Rested;
        // One that a search with restarts meets while solutions are listed only shows the way: the
        // tree with learning takes over, and finds it again.
        const bool shows_the_way = context_.one_tree && entry.bid != bid_of_depth_first &&
                                   entry.bid != bid_of_learning_tree;
        if (shows_the_way) context_.may_be_plain = false;
        if (!is_stale && (shows_the_way || settings_.task != Task::Count))
            own.copy_found(progress_.solution);
        const bool counts = !is_stale && !shows_the_way;
        if (counts) {
            if (goal().cost) progress_.cost_limit = goal().cost_of(progress_.solution);
            gained_ = goal().cost.has_value();
            ++progress_.stats.solutions;
            ++seats_[current_].stats.solutions;
        }
        if (!counts || own.is_heuristic()) {
            end_turn(false);
        } else if (may_pause() && turn_is_long()) {
            end_turn(true);  // solutions may come with no failure, and so with no end
        }
        return counts ? Outcome::Solution : Outcome::Rested;
    }

    const Settings& settings_;
    Watchdog& watchdog_;
    Progress progress_;
    Context context_;
    std::array<std::unique_ptr<Instance>, kEngineKinds> instances_;
    std::span<const MethodEntry> entries_;
    std::vector<Seat> seats_;  // this and the next by entry
    std::vector<Scheduler::Candidate> candidates_;
    Scheduler scheduler_;
    std::size_t nogoods_told_ = 0;
    bool exhausted_ = false;
    bool is_idle_ = false;
    bool is_diving_ = false;

    // Of one turn.
    Index current_ = kNone;
    Mark mark_;
    bool gained_ = false;
};

}  // namespace bimodal::detail
