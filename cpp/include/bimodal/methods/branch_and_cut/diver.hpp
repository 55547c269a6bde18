// Looks for solutions near the relaxation's. It fixes a share of the columns that are whole there
// (RENS) or as in the incumbent (RINS), and searches the rest depth-first, rounding up.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/relaxed_node.hpp"

namespace bimodal::detail {

/// It leaves no mark on the tree.
class Diver {
  public:
    Diver(Workspace& workspace, RelaxedNode& node)
        : workspace_(workspace),
          engine_(workspace.engine),
          node_(node),
          bound_(node.bound),
          random_(workspace.brancher.random()) {}

    /// The relaxation has just been solved, at any node. A solution is left in the store.
    bool dive(Budget budget) {
        const std::vector<Value>& incumbent = workspace_.progress.solution;
        const bool is_guided = dive_count_ % 3 != 0 && dive_count_ > 1 && !incumbent.empty();
        ++dive_count_;
        double& share = free_shares_[is_guided ? 1 : 0];
        engine_.pop_to(0);
        std::vector<std::pair<Index, Value>> fixings;
        for (const Index column : bound_.open_columns()) {
            const Value whole = std::llround(bound_.value(column));
            // That a variable has a value says enough; that it lacks one would leave it no choice.
            if (bound_.bounds(column).size() != 2 ||
                std::abs(bound_.value(column) - static_cast<double>(whole)) > kWhole ||
                (bound_.is_a_choice(column) && whole == 0) ||
                (is_guided && bound_.value_in(incumbent, column) != whole))
                continue;
            if (!random_.chance(share)) fixings.emplace_back(column, whole);
        }
        engine_.push_level();
        const bool fits = std::ranges::all_of(
            fixings, [&](const auto& own) { return node_.fix(own.first, own.second); });
        const Outcome outcome = fits ? search(budget) : Outcome::Exhausted;
        // It settles where every other search runs to its end.
        if (outcome == Outcome::Exhausted) share = std::min(1.0, 0.02 + 1.3 * share);
        if (outcome == Outcome::Paused) share /= 1.3;
        return outcome == Outcome::Solution;
    }

  private:
    static constexpr std::uint64_t kFailures = 60;
    static constexpr std::int64_t kWork = 60'000'000;

    Outcome search(Budget budget) {
        Stats& stats = workspace_.progress.stats;
        const Budget own = budget.until(stats.failures + kFailures);
        const Watchdog& watchdog = workspace_.store.watchdog();
        std::vector<Atom> untried;  // by level
        bool is_alive = true;
        for (const std::int64_t end = watchdog.spent() + kWork;
             !own.is_spent(stats) && watchdog.spent() < end;) {
            const LinearBound::Verdict verdict =
                is_alive ? node_.solve() : LinearBound::Verdict::Infeasible;
            if (verdict == LinearBound::Verdict::Unfinished) break;
            if (verdict == LinearBound::Verdict::Solved) {
                if (const std::vector<Index> fractional = node_.fractional_columns();
                    !fractional.empty()) {
                    untried.push_back(node_.rounded_down(std::ranges::max(
                        fractional, {}, [&](Index column) { return rank(column); })));
                    engine_.push_level();
                    is_alive = workspace_.store.enforce(untried.back().opposite());
                    continue;
                }
                if (node_.completes(budget)) return Outcome::Solution;
            }
            ++stats.failures;
            if (untried.empty()) return Outcome::Exhausted;
            engine_.pop_level();
            is_alive = workspace_.store.enforce(untried.back());
            untried.pop_back();
        }
        return Outcome::Paused;
    }

    /// Booleans go first, as the other columns mostly follow from them.
    [[nodiscard]] double rank(Index column) const {
        return bound_.value(column) - std::floor(bound_.value(column)) +
               (bound_.bounds(column).size() == 2 ? 1 : 0);
    }

    Workspace& workspace_;
    Engine& engine_;
    RelaxedNode& node_;
    LinearBound& bound_;
    Random& random_;
    std::array<double, 2> free_shares_{0.05, 0.1};  // without and with the incumbent
    Index dive_count_ = 0;
};

}  // namespace bimodal::detail
