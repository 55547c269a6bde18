// Conflict-driven search: each failure teaches a clause, and the search jumps back to where it
// prunes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/search/method.hpp"

namespace bimodal::detail {

/// Searches below a floor of decisions that its caller has made.
class ConflictDriven {
  public:
    explicit ConflictDriven(Workspace& workspace)
        : workspace_(workspace),
          engine_(workspace.engine),
          store_(workspace.store),
          learner_(*workspace.learner),
          literals_(learner_.clauses().literals()),
          stats_(workspace.progress.stats) {}

    /// With `obeys` the user's searches come before the activities.
    void set_style(bool obeys) {
        obeys_ = obeys;
        const bool guided = !workspace_.progress.solution.empty();
        workspace_.brancher.set_style(
            {.value = ValueOrder::Min, .obeys = obeys || !guided, .follow_best = true});
    }

    /// The present node, a fixpoint, becomes the floor.
    void begin() { floor_ = engine_.depth(); }

    /// A decision that the search is free to take back.
    void decide(const Atom& atom) {
        ++stats_.nodes;
        store_.watchdog().spend(32);
        engine_.push_level();
        store_.enforce(atom);
        last_ = atom;
    }

    /// Decides the atom on a level of its own, even if it holds, and raises the floor to there.
    /// If that fails, `clashing_levels` has the reason.
    bool assume(const Atom& atom) {
        refused_.reset();
        if (store_.holds(atom.opposite())) refused_ = atom;
        if (refused_) return false;
        engine_.push_level();
        store_.enforce(atom);
        begin();
        return settle();
    }

    /// When all below the floor is exhausted: the levels whose decisions cannot all hold. One past
    /// the floor stands for an assumption that was already false.
    std::vector<Index> clashing_levels() {
        std::vector<Index> levels =
            learner_.levels_behind(refused_ ? std::optional(refused_->opposite()) : std::nullopt);
        if (refused_) levels.push_back(engine_.depth() + 1);
        return levels;
    }

    Outcome run(Budget budget) {
        refused_.reset();
        while (settle()) {
            const std::optional<Atom> atom = choose();
            if (!atom) return Outcome::Solution;
            if (budget.is_spent(stats_)) return Outcome::Paused;
            decide(*atom);
        }
        return Outcome::Exhausted;
    }

    /// The share of the decisions that a clause rests on. Near 1, it rules out only where it was.
    [[nodiscard]] double dependence() const { return usual_glue_ / usual_level_; }

  private:
    /// Propagates, and learns from failures until there is none. Returns false at the floor.
    bool settle() {
        while (!learner_.add_clause() || !engine_.propagate()) {
            ++stats_.failures;
            if (obeys_) workspace_.brancher.note_failure({last_});
            const Learner::Lesson lesson = learner_.analyse();
            if (lesson.level > 0) ++stats_.learned;
            if (lesson.level <= floor_) return false;
            engine_.pop_to(std::max(lesson.backjump_level, floor_));
            ++conflicts_;
            usual_glue_ += (lesson.glue - usual_glue_) / std::min(conflicts_, 8192.0);
            usual_level_ += (lesson.level - usual_level_) / std::min(conflicts_, 8192.0);
        }
        return true;
    }

    std::optional<Atom> choose() {
        Brancher& brancher = workspace_.brancher;
        if (!obeys_ || brancher.stated_done()) {
            literals_.catch_up();
            const Index number =
                literals_.activity().best([&](Index n) { return literals_.is_open(n); });
            if (number != kNone) return with_phase(number);
        }
        if (brancher.done()) return std::nullopt;
        return brancher.next().decision;
    }

    /// As in the best solution, or else as it was last. Before there is a solution a value
    /// is taken rather than left out, which settles more.
    [[nodiscard]] Atom with_phase(Index number) const {
        const Atom atom = literals_.atom(literals_.phase(number));
        const std::vector<Value>& best = workspace_.progress.solution;
        if (best.empty() && atom.kind == Atom::NotEqual) return atom.opposite();
        return atom.var >= length(best) || atom.holds_for(best[atom.var]) ? atom : atom.opposite();
    }

    Workspace& workspace_;
    Engine& engine_;
    Store& store_;
    Learner& learner_;
    Literals& literals_;
    Stats& stats_;
    Atom last_;
    std::optional<Atom> refused_;
    Index floor_ = 0;
    double conflicts_ = 0;
    double usual_glue_ = 0;
    double usual_level_ = 1;
    bool obeys_ = false;
};

/// The complete search with learning. A turn is one run between restarts.
class LearningSearch final : public Method {
  public:
    LearningSearch(Workspace& workspace, SearchSettings settings)
        : workspace_(workspace),
          stats_(workspace.progress.stats),
          settings_(settings),
          search_(workspace) {}

    Outcome run(Budget budget) override {
        if (std::exchange(found_, false)) return end_run();
        if (!running_ && !begin_run()) return Outcome::Exhausted;
        const Outcome outcome = search_.run(budget.until(run_ends_at_));
        found_ = outcome == Outcome::Solution;
        return outcome != Outcome::Paused || budget.is_spent(stats_) ? outcome : end_run();
    }

    [[nodiscard]] double promise() const override { return 1 - search_.dependence(); }

  private:
    static constexpr std::uint64_t kRunsForAStatedOne = 3;
    static constexpr std::uint64_t kLongestRun = 10'000;  // clauses are forgotten only between runs
    static constexpr std::uint64_t kFailuresOfALeap = 50;
    static constexpr std::uint64_t kFailuresOfAStatedTurn = 2000;

    bool begin_run() {
        if (!workspace_.restart()) return false;
        running_ = true;
        const bool stated = !workspace_.goal.phases.empty();
        const bool due = (runs_ + settings_.variant) % kRunsForAStatedOne == 0;
        search_.set_style(stated && (due || !settings_.automatic));
        search_.begin();
        const auto leap = settings_.automatic ? workspace_.leap() : std::nullopt;
        if (leap) search_.decide(*leap);
        const bool restarts = settings_.restarts.kind != RestartPolicy::Never;
        run_ends_at_ = stats_.failures +
                       (leap       ? kFailuresOfALeap
                        : restarts ? std::min(settings_.restarts.cutoff(runs_++), kLongestRun)
                                   : kFailuresOfAStatedTurn);
        return true;
    }

    Outcome end_run() {
        running_ = false;
        ++stats_.restarts;
        workspace_.brancher.drop_hints();
        return workspace_.restart() ? Outcome::Rested : Outcome::Exhausted;
    }

    Workspace& workspace_;
    Stats& stats_;
    SearchSettings settings_;
    ConflictDriven search_;
    std::uint64_t run_ends_at_ = 0;
    std::uint64_t runs_ = 0;
    bool running_ = false;
    bool found_ = false;
};

}  // namespace bimodal::detail
