// Conflict-driven search: each failure teaches a clause, and the search jumps back to where it
// prunes.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/search/workspace.hpp"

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
    void set_style(bool obeys, bool follows_best = true, bool cheap_first = false) {
        obeys_ = obeys;
        follows_best_ = follows_best;
        cheap_first_ = cheap_first;
        const bool by_time = !obeys && workspace_.goal.has_orders();
        leaves_times_ = by_time && workspace_.brancher.orders_all_tasks();
        const bool guided = by_time || !workspace_.incumbent.solution.empty();
        workspace_.brancher.set_style({.value = ValueOrder::Min,
                                       .obeys = obeys || !guided,
                                       .follow_best = follows_best,
                                       .cheap_first = cheap_first,
                                       .by_time = by_time});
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

    /// From the root: assumes `atom_of(k)` for each chosen k, and searches. If that is exhausted,
    /// `chosen` is cut down to some that cannot all hold.
    template <class AtomOf>
    Outcome run_under(std::vector<Index>& chosen, AtomOf atom_of, Budget budget) {
        set_style(false);
        begin();
        const bool open = std::ranges::all_of(chosen, [&](Index k) { return assume(atom_of(k)); });
        const Outcome outcome = open ? run(budget) : Outcome::Exhausted;
        if (outcome != Outcome::Exhausted) return outcome;
        std::vector<Index> core;
        for (const Index level : clashing_levels()) core.push_back(chosen[level - 1]);
        chosen = std::move(core);
        return outcome;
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
    [[nodiscard]] double dependence() const { return usual_lbd_ / usual_level_; }
    [[nodiscard]] double lbd() const { return usual_lbd_; }

  private:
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

    /// Propagates, and learns from failures until there is none. Returns false at the floor.
    bool settle() {
        while (!learner_.add_clause() || !engine_.propagate()) {
            ++stats_.failures;
            if (obeys_) workspace_.brancher.note_failure({last_});
            const Learner::Lesson lesson = learner_.analyse();
            if (lesson.level > 0) ++stats_.learned;
            if (lesson.level > 0) workspace_.share_nogood();
            if (lesson.level <= floor_) return false;
            engine_.pop_to(std::max(lesson.backjump_level, floor_));
            ++conflicts_;
            usual_lbd_ += (lesson.lbd - usual_lbd_) / std::min(conflicts_, 8192.0);
            usual_level_ += (lesson.level - usual_level_) / std::min(conflicts_, 8192.0);
        }
        return true;
    }

    std::optional<Atom> choose() {
        Brancher& brancher = workspace_.brancher;
        if ((!obeys_ || brancher.stated_done()) && (!cheap_first_ || brancher.costs_done())) {
            literals_.catch_up();
            const Index number = literals_.activity().best([&](Index n) {
                return literals_.is_open(n) &&
                       (!leaves_times_ ||
                        store_.one_word(literals_.atom(Literals::literal_of(n)).var));
            });
            if (number != kNone) return with_phase(number);
        }
        if (brancher.done()) return std::nullopt;
        return brancher.next().decision;
    }

    /// As in the best solution, or else as it was last. Before there is a solution a value
    /// is taken rather than left out, which settles more.
    [[nodiscard]] Atom with_phase(Index number) const {
        const Atom atom = literals_.atom(literals_.phase(number));
        const std::vector<Value>& best = workspace_.incumbent.solution;
        if (!follows_best_) return atom;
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
    double usual_lbd_ = 0;
    double usual_level_ = 1;
    bool obeys_ = false;
    bool follows_best_ = true;
    bool cheap_first_ = false;
    bool leaves_times_ = false;  // they follow from the orders
};

}  // namespace bimodal::detail
