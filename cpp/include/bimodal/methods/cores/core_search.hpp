// Raises the bound of a sum of penalties (OLL): it assumes that each is at its least, and pays for
// every set of those assumptions that cannot hold together.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/core_sums.hpp"
#include "bimodal/methods/context.hpp"
#include "bimodal/search/conflict_driven.hpp"

namespace bimodal::detail {

/// Throughout, the cost is at least `paid_` plus each term's weight times its excess over its base.
class CoreSearch final : public Method {
  public:
    CoreSearch(Workspace& workspace, SearchSettings /*settings*/)
        : workspace_(workspace),
          store_(workspace.store),
          progress_(workspace.progress),
          sums_(*workspace.goal.core_sums),
          search_(workspace),
          paid_(workspace.goal.cost_constant) {
        for (const Summand summand : workspace.goal.cost_terms) {
            const Value base = store_.min(sums_.term(length(terms_)));
            terms_.push_back({magnitude(summand.coefficient), base});
            paid_ += Wide{base} * terms_.back().weight;
            stratum_ = std::max(stratum_, terms_.back().weight);
        }
    }

    Outcome run(Budget budget) override {
        if (std::exchange(found_, false)) return Outcome::Rested;
        if (!settle_root()) return Outcome::Exhausted;
        if (budget.is_spent(progress_.stats)) return Outcome::Paused;
        std::vector<Index> chosen;
        for (Index t = 0; t < length(terms_); ++t) {
            if (terms_[t].weight >= stratum_ && !terms_[t].waits && !store_.fixed(sums_.term(t)))
                chosen.push_back(t);
        }
        std::ranges::stable_sort(chosen, std::greater{}, [&](Index t) { return terms_[t].weight; });
        const std::int64_t began_at = store_.watchdog().spent();
        const Outcome outcome =
            solve(chosen, budget.until(progress_.stats.failures + failures_a_turn_));
        if (outcome == Outcome::Paused && lengthens_turns(store_.watchdog().spent() - began_at))
            return Outcome::Rested;
        ++barren_turns_;
        if (outcome == Outcome::Exhausted)
            return shrink(chosen, budget) && pay_for(chosen) ? Outcome::Rested : Outcome::Exhausted;
        found_ = outcome == Outcome::Solution;
        // Heavy terms that are neither met nor refuted must not keep the lighter ones waiting.
        if (found_ || (outcome == Outcome::Paused && ++undecided_turns_ % kUndecidedTurns == 0))
            assume_more();
        return found_ ? outcome : Outcome::Rested;
    }

    /// Its own bound counts as progress even while another method has a better one.
    [[nodiscard]] double score() const override {
        return sums_.is_full() ? 0 : 1 / (1 + static_cast<double>(barren_turns_) / 4);
    }

    /// It seldom overtakes a relaxation that is ahead of it.
    [[nodiscard]] double urgency() const override {
        if (barren_turns_ > 3 * kUndecidedTurns) return 0;
        return paid_ >= progress_.bound ? 1 : 0.4;
    }

  private:
    static constexpr std::uint64_t kMostFailuresATurn = 200;
    static constexpr std::int64_t kShortTurn = 10 * Context::kWorkOfALongTurn;
    static constexpr std::uint64_t kFailuresToDropOne = 10;
    static constexpr std::uint64_t kUndecidedTurns = 2;
    static constexpr Index kLongestCoreToMinimise = 40;

    struct Term {
        Value weight;
        Value base;
        bool waits = false;  // until the others have a solution, which finds more cores for less
    };

    /// They begin short, since in a large model each failure can take as long as others' turns.
    /// They grow for as long as the next would not outweigh those so far.
    bool lengthens_turns(std::int64_t work) {
        undecided_work_ += work;
        if (failures_a_turn_ == kMostFailuresATurn || 4 * work > kShortTurn + undecided_work_)
            return false;
        failures_a_turn_ = std::min(4 * failures_a_turn_, kMostFailuresATurn);
        return true;
    }

    bool settle_root() {
        if (!workspace_.restart()) return false;
        const Wide before = paid_;
        for (Index t = 0; t < length(terms_); ++t) {
            Term& term = terms_[t];
            paid_ += Wide{term.weight} * (Wide{store_.min(sums_.term(t))} - term.base);
            term.base = store_.min(sums_.term(t));
        }
        if (paid_ > before) barren_turns_ /= 2;
        if (paid_ >= progress_.cost_limit) return false;
        progress_.bound = std::max(progress_.bound, saturate(paid_));
        store_.watchdog().spend(std::int64_t{4} * length(terms_));
        for (Index t = 0; t < length(terms_); ++t) {
            const Term& term = terms_[t];
            if (term.weight > 0)
                store_.set_max(sums_.term(t),
                               std::max(store_.min(sums_.term(t)),
                                        saturate(term.base + (progress_.cost_limit - 1 - paid_) /
                                                                 term.weight)));
        }
        return workspace_.restart();
    }

    /// If it is exhausted, `chosen` is cut down to a core; that is empty if the root has failed.
    Outcome solve(std::vector<Index>& chosen, Budget budget) {
        if (!workspace_.restart()) {
            chosen.clear();
            return Outcome::Exhausted;
        }
        return search_.run_under(
            chosen, [&](Index t) { return at_most(sums_.term(t), terms_[t].base); }, budget);
    }

    /// Returns false if no assumption is needed at all.
    bool shrink(std::vector<Index>& core, Budget budget) {
        std::vector<Index> untried =
            length(core) <= kLongestCoreToMinimise ? core : std::vector<Index>();
        std::ranges::stable_sort(untried, {}, [&](Index t) { return terms_[t].weight; });
        for (const Index t : untried) {
            std::vector<Index> rest = core;
            if (core.size() < 2 || std::erase(rest, t) == 0) continue;
            const Budget little{
                std::min(budget.nodes, progress_.stats.nodes + 8 * kFailuresToDropOne),
                std::min(budget.failures, progress_.stats.failures + kFailuresToDropOne)};
            if (solve(rest, little) == Outcome::Exhausted) core = std::move(rest);
        }
        return !core.empty() && workspace_.restart();
    }

    bool pay_for(const std::vector<Index>& core) {
        if (core.size() == 1)
            return store_.set_min(sums_.term(core[0]), terms_[core[0]].base + 1) &&
                   workspace_.restart();
        if (sums_.is_full()) return true;
        Value weight = kMaxValue;
        for (const Index t : core) weight = std::min(weight, terms_[t].weight);
        std::vector<CoreSums::Member> members;
        for (const Index t : core) {
            terms_[t].weight -= weight;
            members.push_back({t, terms_[t].base});
        }
        terms_.push_back({weight, 0, true});
        return store_.set_min(sums_.term(sums_.add(store_, std::move(members))), 1) &&
               workspace_.restart();
    }

    /// The totals that waited, or else the next lighter terms.
    void assume_more() {
        Value next = 0;
        bool any_waited = false;
        for (Term& term : terms_) {
            any_waited = std::exchange(term.waits, false) || any_waited;
            if (term.weight < stratum_) next = std::max(next, term.weight);
        }
        if (!any_waited) stratum_ = std::max<Value>(1, std::min(next, stratum_ / 2));
    }

    Workspace& workspace_;
    Store& store_;
    Progress& progress_;
    CoreSums& sums_;
    ConflictDriven search_;
    std::vector<Term> terms_;
    Wide paid_;
    Value stratum_ = 1;
    std::uint64_t failures_a_turn_ = 4;
    std::int64_t undecided_work_ = 0;
    std::uint64_t barren_turns_ = 0;
    std::uint64_t undecided_turns_ = 0;
    bool found_ = false;
};

inline std::optional<Bid> bid_of_cores(const Context& now) {
    if (!now.is_free() || !now.may_learn || now.goal->cost_terms.empty()) return std::nullopt;
    const double score = now.is_improving() ? 0.3 : now.is_struggling() ? 0.1 : 0;
    return Bid{score * now.worth_of_learning() * now.hope_of_proof(), now.usual_debt() / 2,
               now.goal->guides.empty() && now.is_improving() ? 0.2 : 0};
}

}  // namespace bimodal::detail
