// Tabu search for the makespan of a job shop. Only a change within a block, a run of one machine's
// tasks on a critical path, can shorten it: a task goes to an end of its block, or an end into it
// (the neighbourhood N7). Heads and tails price a move without making it, as Balas and Vazacopoulos
// did.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/scheduling/disjunctive_graph.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class CriticalPathSearch {
  public:
    CriticalPathSearch(const TaskModel& model, Random& random, Watchdog& watchdog)
        : graph_(model, watchdog), random_(random), watchdog_(watchdog), tabu_until_(kTabuSlots) {}

    /// Returns false if the model does not suit it.
    bool start(std::span<const Value> times) {
        if (!graph_.load(times)) return false;
        keep();
        return true;
    }

    void run(std::int64_t work) {
        for (const std::int64_t end = watchdog_.spent() + work; watchdog_.spent() < end;) {
            if (++steps_ - gained_at_ > kPatience) {
                graph_.load(best_);
                gained_at_ = steps_;
            }
            find_path();
            step();
            if (graph_.makespan() < best_makespan_) keep();
        }
    }

    [[nodiscard]] const std::vector<Value>& best() const { return best_; }
    [[nodiscard]] Value best_makespan() const { return best_makespan_; }

  private:
    static constexpr std::size_t kTabuSlots = 1 << 16;
    static constexpr std::int64_t kPatience = 60'000;
    static constexpr Index kLeastTenure = 4;
    static constexpr Index kSpreadOfTenure = 8;

    /// Of two places on the path: the task at `from` goes just past that at `to`.
    struct Move {
        Index from = kNone;
        Index to = kNone;
    };

    void keep() {
        best_.clear();
        for (Index t = 0; t < graph_.size(); ++t) best_.push_back(graph_[t].head);
        best_makespan_ = graph_.makespan();
        gained_at_ = steps_;
    }

    /// Of having `first` before `second` again. Two pairs may share a slot, which does no harm.
    std::int64_t& tabu_until(Index first, Index second) {
        return tabu_until_[scramble(std::uint64_t{1} * first * graph_.size() + second) %
                           kTabuSlots];
    }

    void find_path() {
        Index ties = 0;
        Index at = kNone;
        const auto offer = [&](Index t) { at = random_.below(++ties) == 0 ? t : at; };
        for (Index t = 0; t < graph_.size(); ++t) {
            if (graph_[t].head + graph_[t].own_tail == graph_.makespan()) offer(t);
        }
        for (path_.clear(); at != kNone;) {
            const DisjunctiveGraph::Node& node =
                graph_[path_.emplace_back(std::exchange(at, kNone))];
            ties = 0;
            if (node.before != kNone &&
                graph_[node.before].head + graph_[node.before].duration == node.head)
                offer(node.before);
            for (const DisjunctiveGraph::Arc& arc : graph_.arcs_into(path_.back())) {
                if (graph_[arc.other].head + arc.gap == node.head) offer(arc.other);
            }
        }
        std::ranges::reverse(path_);
    }

    /// A cycle needs a path from a successor of the one task to the other, which would show in
    /// their heads or tails.
    [[nodiscard]] bool is_safe(Move move) const {
        const Index moved = path_[move.from];
        const Index passed = path_[move.to];
        const DisjunctiveGraph::Node& target = graph_[passed];
        if (move.from < move.to) {
            return std::ranges::all_of(graph_.arcs_from(moved), [&](const auto& arc) {
                return arc.other != passed && (graph_[arc.other].tail <= target.tail ||
                                               graph_[arc.other].head >= target.head);
            });
        }
        return std::ranges::all_of(graph_.arcs_into(moved), [&](const auto& arc) {
            return arc.other != passed &&
                   (graph_[arc.other].head <= target.head || graph_[arc.other].tail >= target.tail);
        });
    }

    /// The longest path through the tasks that change places.
    Value estimate(Move move) {
        const auto [low, high] = std::minmax({move.from, move.to});
        run_.assign(path_.begin() + low, path_.begin() + high + 1);
        std::rotate(run_.begin(), move.from < move.to ? run_.begin() + 1 : run_.end() - 1,
                    run_.end());
        watchdog_.spend(8 + std::int64_t{3} * length(run_));
        const Index before = graph_[path_[low]].before;
        const Index after = graph_[path_[high]].after;
        Value free =
            before == kNone ? TaskModel::kNoGap : graph_[before].head + graph_[before].duration;
        Value longest = TaskModel::kNoGap;
        for (const Index t : run_) {
            const Value head = std::max(free, graph_[t].job_head);
            longest = std::max(longest, head + graph_[t].job_tail);
            free = head + graph_[t].duration;
        }
        return after == kNone ? longest : std::max(longest, free + graph_[after].tail);
    }

    /// Calls `visit(first, second)` for each pair that the move turns round, in their present
    /// order.
    template <class Visit>
    void for_each_turned(Move move, Visit visit) const {
        for (Index k = move.from + 1; k <= move.to; ++k) visit(path_[move.from], path_[k]);
        for (Index k = move.to; k < move.from; ++k) visit(path_[k], path_[move.from]);
    }

    void consider(Move move) {
        if (!is_safe(move)) return;
        if (random_.below(++offered_) == 0) any_ = move;
        const Value length = estimate(move);
        if (length > least_) return;
        bool is_tabu = false;
        for_each_turned(move, [&](Index first, Index second) {
            is_tabu = is_tabu || tabu_until(second, first) > steps_;
        });
        if (is_tabu && length >= best_makespan_) return;
        ties_ = length < least_ ? 1 : ties_ + 1;
        least_ = length;
        if (random_.below(ties_) == 0) chosen_ = move;
    }

    void consider_block(Index first, Index last) {
        const bool is_first_block = first == 0;
        const bool is_last_block = last + 1 == length(path_);
        for (Index k = first; k < last && !is_last_block; ++k) {
            consider({k, last});
            if (k + 1 < last) consider({last, k});
        }
        for (Index k = first + 1; k <= last && (!is_first_block || is_last_block); ++k) {
            if (k == last && !is_last_block) continue;
            consider({k, first});
            if (k > first + 1) consider({first, k});
        }
    }

    void step() {
        chosen_ = any_ = {};
        least_ = kMaxValue;
        offered_ = 0;
        for (Index first = 0, last = 0; first < length(path_); first = ++last) {
            while (last + 1 < length(path_) && graph_[path_[last]].after == path_[last + 1]) ++last;
            consider_block(first, last);
        }
        watchdog_.spend(graph_.size());
        const Move move = chosen_.from != kNone ? chosen_ : any_;
        if (move.from == kNone) return;
        const std::int64_t until = steps_ + kLeastTenure + random_.below(kSpreadOfTenure);
        for_each_turned(move,
                        [&](Index first, Index second) { tabu_until(first, second) = until; });
        graph_.move(path_[move.from], path_[move.to], move.from < move.to);
    }

    DisjunctiveGraph graph_;
    Random& random_;
    Watchdog& watchdog_;
    std::vector<std::int64_t> tabu_until_;
    std::vector<Value> best_;
    Value best_makespan_ = kMaxValue;
    std::int64_t steps_ = 0;
    std::int64_t gained_at_ = 0;

    // Of one step.
    std::vector<Index> path_;
    std::vector<Index> run_;
    Move chosen_;
    Move any_;
    Value least_ = 0;
    Index ties_ = 0;
    Index offered_ = 0;
};

}  // namespace bimodal::detail
