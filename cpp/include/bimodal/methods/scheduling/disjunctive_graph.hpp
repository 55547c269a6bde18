// Tasks in an order on each machine, with their heads and tails.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/scheduling/list_scheduler.hpp"

namespace bimodal::detail {

/// Whether the cost is a makespan, and each task has just precedences and at most one machine.
inline bool is_job_shop(const TaskModel& model) {
    return is_reversible(model) &&
           std::ranges::all_of(model.tasks, [&](const TaskModel::Task& task) {
               const auto& uses = task.modes[0].uses;
               return uses.empty() || (uses.size() == 1 && uses[0].offset == 0 &&
                                       model.resources[uses[0].resource].is_machine);
           });
}

class DisjunctiveGraph {
  public:
    struct Node {
        Value duration = 0;
        Value release = 0;
        Value own_tail = 0;  // from its start to the makespan
        Value head = 0;
        Value tail = 0;
        Value job_head = 0;  // this and the next without its machine
        Value job_tail = 0;
        Index before = kNone;  // this and the next on its machine
        Index after = kNone;
        Index place = 0;  // in a topological order
    };

    struct Arc {
        Index other;
        Value gap;
    };

    DisjunctiveGraph(const TaskModel& model, Watchdog& watchdog)
        : model_(model),
          watchdog_(watchdog),
          nodes_(model.tasks.size()),
          in_(nodes_.size()),
          out_(nodes_.size()),
          marks_(nodes_.size()) {
        for (Index t = 0; t < length(nodes_); ++t) {
            const TaskModel::Mode& mode = model.tasks[t].modes[0];
            nodes_[t] = {mode.uses.empty() ? 0 : mode.uses[0].duration, mode.times[0].low,
                         model.tails[t]};
            for (const TaskModel::Link& link : model.tasks[t].links) {
                in_[t].push_back({link.other, model.gap(link, 0, 0)});
                out_[link.other].push_back({t, model.gap(link, 0, 0)});
            }
        }
    }

    [[nodiscard]] const Node& operator[](Index t) const { return nodes_[t]; }
    [[nodiscard]] Index size() const { return length(nodes_); }
    [[nodiscard]] Value makespan() const { return makespan_; }
    [[nodiscard]] std::span<const Arc> arcs_into(Index t) const { return in_[t]; }
    [[nodiscard]] std::span<const Arc> arcs_from(Index t) const { return out_[t]; }

    /// Takes the orders of a schedule. Returns false unless every precedence has its tasks start
    /// one after the other, on which the moves rely.
    bool load(std::span<const Value> times) {
        order_.resize(nodes_.size());
        std::iota(order_.begin(), order_.end(), 0);
        std::ranges::stable_sort(order_, {}, [&](Index t) { return times[t]; });
        std::vector<Index> last(model_.resources.size(), kNone);
        for (Index k = 0; k < size(); ++k) {
            const Index t = order_[k];
            nodes_[t].place = k;
            nodes_[t].before = nodes_[t].after = kNone;
            if (const auto& uses = model_.tasks[t].modes[0].uses; !uses.empty())
                join(std::exchange(last[uses[0].resource], t), t);
            if (std::ranges::any_of(in_[t], [](const Arc& arc) { return arc.gap <= 0; }))
                return false;
        }
        refresh(0, size() - 1);
        return true;
    }

    /// Puts `moved` just after `target` on their machine, or just before it. It must make no cycle.
    void move(Index moved, Index target, bool forwards) {
        const auto [first, last] = std::minmax({nodes_[moved].place, nodes_[target].place});
        join(nodes_[moved].before, nodes_[moved].after);
        const Index before = forwards ? target : nodes_[target].before;
        const Index after = forwards ? nodes_[target].after : target;
        join(before, moved);
        join(moved, after);
        const auto stretch = std::span(order_).subspan(first, last - first + 1);
        forwards ? carry_past(stretch.begin(), stretch.end(), in_, &Node::before)
                 : carry_past(stretch.rbegin(), stretch.rend(), out_, &Node::after);
        for (Index k = first; k <= last; ++k) nodes_[order_[k]].place = k;
        refresh(first, last);
    }

  private:
    void join(Index first, Index second) {
        if (first != kNone) nodes_[first].after = second;
        if (second != kNone) nodes_[second].before = first;
    }

    /// The first of the stretch, and all in it that must follow that, go to its end.
    template <class Place>
    void carry_past(Place first, const Place& end, const std::vector<std::vector<Arc>>& arcs,
                    Index Node::* neighbour) {
        ++stamp_;
        carried_.clear();
        Place kept = first;
        for (; first != end; ++first) {
            const Index t = *first;
            const Index beside = nodes_[t].*neighbour;
            if (carried_.empty() || (beside != kNone && marks_[beside] == stamp_) ||
                std::ranges::any_of(arcs[t],
                                    [&](const Arc& arc) { return marks_[arc.other] == stamp_; })) {
                marks_[carried_.emplace_back(t)] = stamp_;
            } else {
                *kept++ = t;
            }
        }
        std::ranges::copy(carried_, kept);
    }

    /// Heads from one place of the order on, and tails up to another.
    void refresh(Index first, Index last) {
        for (const Index t : std::span(order_).subspan(first)) {
            Node& node = nodes_[t];
            node.job_head = node.release;
            for (const Arc& arc : in_[t])
                node.job_head = std::max(node.job_head, nodes_[arc.other].head + arc.gap);
            node.head = node.before == kNone
                            ? node.job_head
                            : std::max(node.job_head,
                                       nodes_[node.before].head + nodes_[node.before].duration);
        }
        for (Index k = last; k >= 0; --k) {
            Node& node = nodes_[order_[k]];
            node.job_tail = node.own_tail;
            for (const Arc& arc : out_[order_[k]])
                node.job_tail = std::max(node.job_tail, nodes_[arc.other].tail + arc.gap);
            node.tail = node.after == kNone
                            ? node.job_tail
                            : std::max(node.job_tail, nodes_[node.after].tail + node.duration);
        }
        makespan_ = TaskModel::kNoGap;
        for (const Node& node : nodes_) makespan_ = std::max(makespan_, node.head + node.tail);
        watchdog_.spend(std::int64_t{3} * size());
    }

    const TaskModel& model_;
    Watchdog& watchdog_;
    std::vector<Node> nodes_;
    std::vector<std::vector<Arc>> in_;
    std::vector<std::vector<Arc>> out_;
    std::vector<Index> order_;
    std::vector<Index> carried_;
    std::vector<std::int64_t> marks_;
    std::int64_t stamp_ = 0;
    Value makespan_ = 0;
};

}  // namespace bimodal::detail
