// Depth-first search that can pause at any node and go on later.
#pragma once

#include <algorithm>
#include <cstdint>
#include <limits>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/search/workspace.hpp"

namespace bimodal::detail {

/// Searches below the engine's current node. Each open step owns one level of the trail.
class DepthFirst {
  public:
    /// With a learner it still backtracks a step at a time, so that no solution comes twice.
    explicit DepthFirst(Workspace& workspace)
        : engine_(workspace.engine),
          brancher_(workspace.brancher),
          stats_(workspace.progress.stats),
          cost_limit_(workspace.incumbent.cost_limit),
          cost_(workspace.goal.cost),
          learner_(workspace.learner ? &*workspace.learner : nullptr) {}

    [[nodiscard]] const Path& path() const { return path_; }

    /// Starts a search, on a level of its own so that it can be undone.
    void begin() {
        engine_.push_level();
        path_.clear();
        alive_ = settle();
        if (!alive_) ++stats_.failures;
    }

    /// Takes a step that comes from outside. It is ignored once one has failed.
    void replay(const Step& step) {
        if (alive_) take(step);
    }

    /// Whether the end of the path is still to be searched.
    [[nodiscard]] bool alive() const { return alive_; }

    Outcome run(Budget budget) {
        while (true) {
            if (alive_ && brancher_.done()) {
                // Other values of the helpers would give the same solution again.
                for (auto last = path_.rbegin(); !cost_ && last != path_.rend() && last->helper;
                     ++last) {
                    last->open = false;
                }
                alive_ = false;
                return Outcome::Solution;
            }
            while (!alive_ && !path_.empty() && !path_.back().open) path_.pop_back();
            if (!alive_ && path_.empty()) return Outcome::Exhausted;
            if (budget.is_spent(stats_)) return Outcome::Paused;
            ++stats_.nodes;
            engine_.store().watchdog().spend(32);
            take(alive_ ? brancher_.next() : backtrack());
        }
    }

    /// After a pause: closes the topmost open steps, and returns their other branches as up to
    /// `count` pieces.
    std::vector<Path> give_away(Index count) {
        std::vector<Path> pieces;
        // At a dead end, the last open step is all that would be left to do here.
        const auto end = path_.end() - (alive_ ? 0 : 1);
        for (auto step = path_.begin(); step != end && length(pieces) < count && !step->helper;
             ++step) {
            if (!std::exchange(step->open, false)) continue;
            cut_other_branch({path_.begin(), step}, *step, count - length(pieces), pieces);
        }
        return pieces;
    }

    /// After a pause: all the work that is left here.
    [[nodiscard]] Path remainder() const {
        Path rest = path_;
        if (!alive_) rest.back() = refutation(rest.back());
        return rest;
    }

  private:
    /// `x != v` holds nearly all the work of its node, so it is cut into ranges of x, alike in
    /// size.
    static void cut_other_branch(Path prefix, const Step& step, Index most,
                                 std::vector<Path>& pieces) {
        const Atom other = step.decision.opposite();
        Range rest = step.hull;
        if (other.kind == Atom::AtLeast || other.kind == Atom::Equal)
            rest.low = std::max(rest.low, other.value);
        if (other.kind == Atom::AtMost || other.kind == Atom::Equal)
            rest.high = std::min(rest.high, other.value);
        prefix.push_back({other, false});
        // A better cost may have left the branch no value, since the path was first taken.
        const Size values = rest.low <= rest.high ? rest.size() : 0;
        for (Size parts = std::min<Size>(most, values); parts > 1; --parts) {
            const Atom part{other.var, Atom::AtMost, step_up(rest.low, rest.size() / parts - 1)};
            pieces.emplace_back(prefix).push_back({part, false});
            if (prefix.back().decision.kind == Atom::AtLeast) prefix.pop_back();  // now implied
            prefix.push_back({part.opposite(), false});
            rest.low = part.value + 1;
        }
        pieces.push_back(std::move(prefix));
    }

    static Step refutation(const Step& tried) {
        return {tried.decision.opposite(), false, true, tried.helper};
    }

    Step backtrack() {
        const Step other = refutation(path_.back());
        engine_.pop_to(path_.back().depth);
        path_.pop_back();
        // A tighter bound says all that the last one did.
        const Atom& bound = other.decision;
        if (!path_.empty() && path_.back().refuted && path_.back().decision.var == bound.var &&
            path_.back().decision.kind == bound.kind && bound.kind >= Atom::AtMost) {
            path_.pop_back();
        }
        return other;
    }

    void take(const Step& step) {
        Step& taken = path_.emplace_back(step);
        taken.depth = engine_.depth();
        taken.hull = {engine_.store().min(step.decision.var),
                      engine_.store().max(step.decision.var)};
        if (step.open) engine_.push_level();
        alive_ = engine_.store().enforce(step.decision) && settle();
        if (alive_) return;
        ++stats_.failures;
        brancher_.note_failure(step);
    }

    bool settle() {
        if (cost_ && !engine_.store().set_max(*cost_, cost_limit_ - 1)) return false;
        if (learner_ == nullptr) return engine_.propagate();
        if (learner_->add_clause() && engine_.propagate()) return true;
        learner_->analyse();
        ++stats_.learned;
        return false;
    }

    Engine& engine_;
    Brancher& brancher_;
    Stats& stats_;
    const Value& cost_limit_;
    std::optional<View> cost_;
    Learner* learner_;
    Path path_;
    bool alive_ = false;
};

}  // namespace bimodal::detail
