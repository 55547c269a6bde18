// Infeasible-path cuts, after Ascheuer, Fischetti and Grötschel. It follows the paths that a
// fractional tour all but takes, and asks propagation how each can go on. So they hold a tour to
// any side constraint: windows, skills, the depot to return to.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/linear_bound.hpp"

namespace bimodal::detail {

/// The m + 1 nodes of a path have at most m arcs that lead forward among them, and that many only
/// if the path is taken. So those arcs, with the ones out of its end that it rules out, number at
/// most m.
class PathCuts {
  public:
    /// The tour is directed.
    PathCuts(const Relaxation::Tour& tour, LinearBound& bound, Engine& engine)
        : tour_(tour), bound_(bound), engine_(engine), watchdog_(engine.store().watchdog()) {}

    /// It goes on from the node at which the work ran out last time.
    void separate(std::vector<Cut>& cuts, std::int64_t work) {
        const Index count = length(tour_.arcs);
        const Point point = bound_.point();
        used_.assign(count, {});
        for (Index v = 0; v < count; ++v) {
            watchdog_.spend(length(tour_.arcs[v]));
            for (const Arc arc : tour_.arcs[v]) {
                if (arc.head != v && point.values[arc.column] > kLeastExcess)
                    used_[v].push_back(arc);
            }
        }
        shortest_.assign(count, {});
        end_ = watchdog_.spent() + work;
        for (Index k = 0; k < count && watchdog_.spent() < end_; ++k) {
            path_.assign(1, start_ = (start_ + 1) % count);
            extend(1);
        }
        for (std::vector<Index>& path : shortest_) {
            if (!path.empty() && watchdog_.spent() < end_ + work) cuts.push_back(cut_of(path));
        }
    }

  private:
    using Arc = Relaxation::Tour::Arc;

    static constexpr double kLeastExcess = 0.05;
    static constexpr Index kLongestPath = 12;

    /// On a new level, which stays even if that fails.
    bool take(const Arc& arc) {
        engine_.push_level();
        const Range own = bound_.bounds(arc.column);
        return own.low == 1 || (own.high == 1 &&
                                engine_.store().enforce(bound_.at_most(arc.column, 0).opposite()) &&
                                engine_.propagate());
    }

    /// The path has been taken. `nearness` is 1 less what its forward arcs lack of their most.
    void extend(double nearness) {
        const Index last = path_.back();
        double ruled_out = 0;
        for (const Arc arc : used_[last]) {
            const double longer = nearness - 1 + flow_from_path_to(arc.head);
            const bool goes_on = longer > kLeastExcess && length(path_) < kLongestPath &&
                                 watchdog_.spent() < end_ &&
                                 std::ranges::find(path_, arc.head) == path_.end();
            if (!take(arc)) {
                ruled_out += bound_.value(arc.column);
            } else if (goes_on) {
                path_.push_back(arc.head);
                extend(longer);
                path_.pop_back();
            }
            engine_.pop_level();
        }
        std::vector<Index>& best = shortest_[last];
        if (nearness - 1 + ruled_out > kLeastExcess && (best.empty() || path_.size() < best.size()))
            best = path_;
    }

    [[nodiscard]] double flow_from_path_to(Index head) const {
        double flow = 0;
        for (const Index v : path_) {
            for (const Arc arc : used_[v]) flow += arc.head == head ? bound_.value(arc.column) : 0;
        }
        return flow;
    }

    /// Every way on is tried, or the relaxation would only turn to the next that fails.
    Cut cut_of(const std::vector<Index>& path) {
        Cut cut{{}, length(path) - 1};
        bool is_alive = true;
        for (auto tail = path.begin(); tail + 1 != path.end(); ++tail) {
            for (const Arc arc : tour_.arcs[*tail]) {
                if (std::find(tail + 1, path.end(), arc.head) != path.end())
                    cut.entries.push_back({arc.column, 1});
                if (arc.head == tail[1]) is_alive = is_alive && take(arc);
            }
        }
        for (const Arc arc : tour_.arcs[path.back()]) {
            if (bound_.point().bounds[arc.column].high == 0) continue;
            if (!is_alive || !take(arc)) cut.entries.push_back({arc.column, 1});
            if (is_alive) engine_.pop_level();
        }
        engine_.pop_to(0);
        return cut;
    }

    const Relaxation::Tour& tour_;
    LinearBound& bound_;
    Engine& engine_;
    Watchdog& watchdog_;
    Index start_ = 0;

    // Of one round.
    std::vector<std::vector<Arc>> used_;        // by tail
    std::vector<std::vector<Index>> shortest_;  // by end: a path whose cut is broken
    std::vector<Index> path_;
    std::int64_t end_ = 0;
};

}  // namespace bimodal::detail
