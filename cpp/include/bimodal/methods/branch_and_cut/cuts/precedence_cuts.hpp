// Cuts for one vehicle with windows. Where the windows put one node before another, the tour holds
// a path between them through nodes that fit in between, and so crosses any cut among those. They
// are the (pi, sigma) inequalities of Balas, Fischetti and Pulleyblank.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/path_cover.hpp"
#include "bimodal/methods/branch_and_cut/cuts/point.hpp"

namespace bimodal::detail {

class PrecedenceCuts {
  public:
    /// Empty unless the amount times `sign` starts afresh at just one node, and falls at no other.
    static std::optional<PrecedenceCuts> of(const Relaxation::Tour& tour, const Amount& amount,
                                            Value sign, Watchdog& watchdog) {
        const Index count = length(tour.arcs);
        if (!tour.is_directed || count > kMostNodes) return std::nullopt;
        PrecedenceCuts cuts(count);
        for (Index v = 0; v < count; ++v) {
            cuts.windows_.push_back(signed_by(sign, amount.windows[v]));
            for (const Relaxation::Tour::Arc arc : tour.arcs[v]) {
                const Value step = signed_by(sign, amount.changes[v * count + arc.head]).low;
                cuts.least_[v][arc.head] = step;
                if (step >= 0 || arc.head == cuts.depot_) continue;
                if (cuts.depot_ != kNone) return std::nullopt;
                cuts.depot_ = arc.head;
            }
        }
        if (cuts.depot_ == kNone) return std::nullopt;
        cuts.find_least_steps(watchdog);
        cuts.list_pairs(watchdog);
        return cuts;
    }

    void separate(const Relaxation::Tour& tour, Point point, std::vector<Cut>& cuts,
                  Watchdog& watchdog) {
        std::vector<std::vector<Flow>> support(count_);
        for (Index v = 0; v < count_; ++v) {
            watchdog.spend(length(tour.arcs[v]));
            for (const auto [head, column] : tour.arcs[v]) {
                if (point.values[column] < kWhole) continue;
                support[v].push_back({head, length(support[head]), point.values[column]});
                support[head].push_back({v, length(support[v]) - 1, 0});
            }
        }
        std::vector<bool> is_cut_off(count_);  // one cut a node is enough for a round
        for (const auto& [first, last] : pairs_) {
            if (is_cut_off[first == depot_ ? last : first]) continue;
            std::vector<bool> fits(count_);
            for (Index v = 0; v < count_; ++v) fits[v] = fits_between(first, v, last);
            const std::vector<Index> reached =
                side_of_weak_cut(support, fits, first, last, watchdog);
            if (reached.empty()) continue;
            is_cut_off[first == depot_ ? last : first] = true;
            for (const Index v : reached) fits[v] = false;
            Cut& cut = cuts.emplace_back(Cut{{}, -1});
            for (const Index v : reached) {
                watchdog.spend(length(tour.arcs[v]));
                for (const auto [head, column] : tour.arcs[v]) {
                    if (fits[head] && point.bounds[column].high != 0)
                        cut.entries.push_back({column, -1});
                }
            }
        }
    }

  private:
    static constexpr Index kMostNodes = 300;

    struct Flow {
        Index head;
        Index back;  // the place of its reverse
        double room;
    };

    explicit PrecedenceCuts(Index count)
        : count_(count), least_(count, std::vector(count, Amount::kFar)) {}

    /// Floyd and Warshall's algorithm, on the paths that avoid the depot.
    void find_least_steps(Watchdog& watchdog) {
        for (Index via = 0; via < count_; ++via) {
            watchdog.spend(count_ * count_ / 4);
            for (Index v = 0; v < count_ && via != depot_; ++v) {
                for (Index w = 0; w < count_; ++w) {
                    if (w != depot_)
                        least_[v][w] = std::min(least_[v][w], least_[v][via] + least_[via][w]);
                }
            }
        }
    }

    /// Of two nodes other than the depot.
    [[nodiscard]] bool may_precede(Index v, Index w) const {
        return least_[v][w] < Amount::kFar &&
               Wide{windows_[v].low} + least_[v][w] <= windows_[w].high;
    }

    [[nodiscard]] bool fits_between(Index first, Index v, Index last) const {
        if (v == first || v == last || v == depot_) return v == first || v == last;
        if (first == depot_ || last == depot_)
            return first == depot_ ? may_precede(v, last) : may_precede(first, v);
        return may_precede(first, v) && may_precede(v, last) &&
               Wide{windows_[first].low} + least_[first][v] + least_[v][last] <=
                   windows_[last].high;
    }

    /// Each node with the depot, and with those that must follow it with none that must in between.
    void list_pairs(Watchdog& watchdog) {
        for (Index v = 0; v < count_; ++v) {
            if (v == depot_) continue;
            pairs_.insert(pairs_.end(), {{depot_, v}, {v, depot_}});
            std::vector<Index> later;
            for (Index w = 0; w < count_; ++w) {
                if (w != v && w != depot_ && !may_precede(w, v)) later.push_back(w);
            }
            watchdog.spend(count_ * count_ / 4);
            for (const Index w : later) {
                if (std::ranges::all_of(later,
                                        [&](Index u) { return u == w || may_precede(w, u); }))
                    pairs_.emplace_back(v, w);
            }
        }
    }

    /// By augmenting paths: the nodes on the first one's side, if less than 1 can flow to the last.
    std::vector<Index> side_of_weak_cut(std::vector<std::vector<Flow>>& support,
                                        const std::vector<bool>& fits, Index first, Index last,
                                        Watchdog& watchdog) const {
        std::vector<std::pair<Flow*, double>> changes;
        std::vector<Index> reached;
        for (double flow = 0; flow < 0.98;) {
            std::vector<Flow*> way_in(count_);
            reached.assign(1, first);
            for (Index k = 0; k < length(reached) && way_in[last] == nullptr; ++k) {
                for (Flow& arc : support[reached[k]]) {
                    if (arc.room > kWhole && fits[arc.head] && arc.head != first &&
                        way_in[arc.head] == nullptr)
                        way_in[reached.emplace_back(arc.head)] = &arc;
                }
            }
            watchdog.spend(count_ + std::int64_t{8} * length(reached));
            if (way_in[last] == nullptr) break;
            reached.clear();
            const auto reverse_of = [&](Index v) { return &support[v][way_in[v]->back]; };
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

    Index count_;
    Index depot_ = kNone;
    std::vector<Range> windows_;
    std::vector<std::vector<Value>> least_;  // what the amount rises by from one node to another
    std::vector<std::pair<Index, Index>> pairs_;
};

}  // namespace bimodal::detail
