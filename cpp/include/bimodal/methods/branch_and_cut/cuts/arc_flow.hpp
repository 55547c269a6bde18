// Maximum flows in the arcs that a fractional tour uses, to find the cuts that it hardly crosses.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/point.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class ArcFlow {
  public:
    /// The tour is directed.
    ArcFlow(const Relaxation::Tour& tour, Point point, Watchdog& watchdog)
        : tour_(tour), point_(point), watchdog_(watchdog), support_(tour.arcs.size()) {
        for (Index v = 0; v < length(support_); ++v) {
            watchdog.spend(length(tour.arcs[v]));
            for (const auto [head, column] : tour.arcs[v]) {
                if (point.values[column] < kWhole || head == v) continue;
                support_[v].push_back({head, length(support_[head]), point.values[column]});
                support_[head].push_back({v, length(support_[v]) - 1, 0});
            }
        }
    }

    /// By augmenting paths: the nodes on the first one's side, if clearly less than `demand` can
    /// flow to the last through the nodes that are `open`. Otherwise none.
    std::vector<Index> side_of_weak_cut(Index first, Index last, double demand,
                                        const std::vector<bool>& open) {
        constexpr double kLeastShortfall = 0.02;
        std::vector<std::pair<Residual*, double>> changes;
        std::vector<Index> reached;
        for (double flow = 0; flow < demand - kLeastShortfall;) {
            std::vector<Residual*> way_in(support_.size());
            reached.assign(1, first);
            for (Index k = 0; k < length(reached) && way_in[last] == nullptr; ++k) {
                for (Residual& arc : support_[reached[k]]) {
                    if (arc.room > kWhole && open[arc.head] && arc.head != first &&
                        way_in[arc.head] == nullptr)
                        way_in[reached.emplace_back(arc.head)] = &arc;
                }
            }
            watchdog_.spend(length(support_) + std::int64_t{8} * length(reached));
            if (way_in[last] == nullptr) break;
            reached.clear();
            const auto reverse_of = [&](Index v) { return &support_[v][way_in[v]->back]; };
            double more = 1;
            for (Index v = last; v != first; v = reverse_of(v)->head)
                more = std::min(more, way_in[v]->room);
            for (Index v = last; v != first; v = reverse_of(v)->head) {
                changes.emplace_back(way_in[v], -more).first->room -= more;
                changes.emplace_back(reverse_of(v), more).first->room += more;
            }
            flow += more;
        }
        for (const auto& [arc, change] : changes) arc->room -= change;
        return reached;
    }

    /// That some arc leads from the side to another node that is `open`.
    [[nodiscard]] Cut is_left(const std::vector<Index>& side, std::vector<bool> open) const {
        for (const Index v : side) open[v] = false;
        Cut cut{{}, -1};
        for (const Index v : side) {
            watchdog_.spend(length(tour_.arcs[v]));
            for (const auto [head, column] : tour_.arcs[v]) {
                if (open[head] && point_.bounds[column].high != 0)
                    cut.entries.push_back({column, -1});
            }
        }
        return cut;
    }

  private:
    struct Residual {
        Index head;
        Index back;  // the place of its reverse
        double room;
    };

    const Relaxation::Tour& tour_;
    Point point_;
    Watchdog& watchdog_;
    std::vector<std::vector<Residual>> support_;
};

}  // namespace bimodal::detail
