// A tour through some of the nodes, along which amounts such as load or time must stay in windows.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/tours/amount.hpp"
#include "bimodal/support/value_set.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// The matrices are by tail and then head.
struct RouteProblem {
    Index count = 0;
    std::vector<double>
        costs;  // none is negative; infinite for a missing arc; a loop leaves its node out
    std::vector<Amount> amounts;
    std::vector<Index> anchors;  // they stay in the tour, in this order; there is one at least

    [[nodiscard]] std::size_t arc(Index tail, Index head) const {
        return std::size_t{1} * tail * count + head;
    }
    [[nodiscard]] double cost(Index tail, Index head) const { return costs[arc(tail, head)]; }
};

/// Each node knows the amounts with which it can be reached and left, so an insertion is tested in
/// constant time. At first the tour holds only the anchors.
class Routes {
  public:
    Routes(const RouteProblem& problem, Watchdog& watchdog)
        : problem_(problem),
          watchdog_(watchdog),
          origin_(problem.anchors[0]),
          next_(problem.count, kNone),
          previous_(problem.count, kNone),
          is_stranded_(problem.count) {
        for (const Amount& amount : problem.amounts)
            states_.push_back({&amount, amount.windows, amount.windows});
        link(origin_, origin_);
        for (const Index anchor : std::span(problem.anchors).subspan(1))
            insert(anchor, previous_[origin_]);
    }

    [[nodiscard]] bool holds(Index v) const { return next_[v] != kNone; }
    [[nodiscard]] Index next(Index v) const { return next_[v]; }
    [[nodiscard]] Index previous(Index v) const { return previous_[v]; }
    [[nodiscard]] const std::vector<Index>& successors() const { return next_; }
    [[nodiscard]] double cost() const { return cost_; }

    /// The missing arcs in it, and the nodes that are reached outside a window.
    [[nodiscard]] Index faults() const { return faults_; }

    [[nodiscard]] bool fits(Index v, Index after) const {
        const Index before = next_[after];
        return std::ranges::all_of(states_, [&](const State& state) {
            const Range own = arrival(state, state.reached[after], after, v);
            return !is_empty(own) &&
                   !is_empty(overlap_of(arrival(state, own, v, before), state.leavable[before]));
        });
    }

    void insert(Index v, Index after) {
        const Index before = next_[after];
        unlink(after);
        link(after, v);
        link(v, before);
        refresh_forwards(v, before);
        refresh_backwards(v, after);
    }

    void remove(Index v) {
        const Index after = previous_[v];
        const Index before = next_[v];
        unlink(after);
        unlink(v);
        link(after, before);
        mark(v, false);
        refresh_forwards(before, before);
        refresh_backwards(after, after);
    }

  private:
    struct State {
        const Amount* amount;
        std::vector<Range> reached;   // given the nodes before it
        std::vector<Range> leavable;  // given those after it
    };

    static bool is_empty(Range range) { return range.low > range.high; }

    [[nodiscard]] Range arrival(const State& state, Range own, Index tail, Index head) const {
        own = departure(state, own, tail, head);
        if (is_empty(own)) return own;
        const Range change = state.amount->changes[problem_.arc(tail, head)];
        const Range reached =
            overlap_of({own.low + change.low, own.high + change.high}, state.amount->windows[head]);
        return state.amount->falls_in_hole(head, reached) ? Range{1, 0} : reached;
    }

    [[nodiscard]] Range departure(const State& state, Range own, Index tail, Index head) const {
        const std::vector<Range>& limits = state.amount->departures;
        return limits.empty() ? own : overlap_of(own, limits[problem_.arc(tail, head)]);
    }

    void link(Index tail, Index head) {
        previous_[next_[tail] = head] = tail;
        count_arc(tail, 1);
    }

    void unlink(Index tail) {
        count_arc(tail, -1);
        next_[tail] = kNone;
    }

    void count_arc(Index tail, Index times) {
        const double own = problem_.cost(tail, next_[tail]);
        faults_ += std::isinf(own) ? times : 0;
        cost_ += std::isinf(own) ? 0 : times * own;
    }

    void mark(Index v, bool is_stranded) {
        faults_ += (is_stranded ? 1 : 0) - (is_stranded_[v] ? 1 : 0);
        is_stranded_[v] = is_stranded;
    }

    /// At least as far as `last`, and then while anything changes. The origin always has its
    /// windows.
    void refresh_forwards(Index v, Index last) {
        for (bool is_past = false;; v = next_[v]) {
            watchdog_.spend(1 + length(states_));
            bool has_changed = false;
            bool is_stranded = false;
            for (State& state : states_) {
                Range own = arrival(state, state.reached[previous_[v]], previous_[v], v);
                is_stranded = is_stranded || is_empty(own);
                if (is_empty(own) || v == origin_) own = state.amount->windows[v];
                has_changed = std::exchange(state.reached[v], own) != own || has_changed;
            }
            mark(v, is_stranded);
            is_past = is_past || v == last;
            if (is_past && !has_changed) return;
        }
    }

    void refresh_backwards(Index v, Index last) {
        for (bool is_past = false; v != origin_; v = previous_[v]) {
            watchdog_.spend(1 + length(states_));
            bool has_changed = false;
            for (State& state : states_) {
                const Range later = state.leavable[next_[v]];
                const Range change = state.amount->changes[problem_.arc(v, next_[v])];
                Range own = overlap_of({later.low - change.high, later.high - change.low},
                                       state.amount->windows[v]);
                own = departure(state, own, v, next_[v]);
                if (is_empty(own)) own = state.amount->windows[v];
                has_changed = std::exchange(state.leavable[v], own) != own || has_changed;
            }
            is_past = is_past || v == last;
            if (is_past && !has_changed) return;
        }
    }

    const RouteProblem& problem_;
    Watchdog& watchdog_;
    Index origin_;
    std::vector<Index> next_;  // kNone for a node that is not in the tour
    std::vector<Index> previous_;
    std::vector<bool> is_stranded_;
    std::vector<State> states_;
    double cost_ = 0;
    Index faults_ = 0;
};

}  // namespace bimodal::detail
