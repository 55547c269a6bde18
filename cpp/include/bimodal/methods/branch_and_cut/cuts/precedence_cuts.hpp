// Cuts for one vehicle with windows. Where the windows put one node before another, the tour holds
// a path between them through nodes that fit in between, and so crosses any cut among those. They
// are the (pi, sigma) inequalities of Balas, Fischetti and Pulleyblank.
#pragma once

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/arc_flow.hpp"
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
        ArcFlow flow(tour, point, watchdog);
        std::vector<bool> is_cut_off(count_);  // one cut a node is enough for a round
        for (const auto& [first, last] : pairs_) {
            if (is_cut_off[first == depot_ ? last : first]) continue;
            std::vector<bool> fits(count_);
            for (Index v = 0; v < count_; ++v) fits[v] = fits_between(first, v, last);
            const std::vector<Index> side = flow.side_of_weak_cut(first, last, 1, fits);
            if (side.empty()) continue;
            is_cut_off[first == depot_ ? last : first] = true;
            cuts.push_back(flow.is_left(side, std::move(fits)));
        }
    }

  private:
    static constexpr Index kMostNodes = 300;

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

    Index count_;
    Index depot_ = kNone;
    std::vector<Range> windows_;
    std::vector<std::vector<Value>> least_;  // what the amount rises by from one node to another
    std::vector<std::pair<Index, Index>> pairs_;
};

}  // namespace bimodal::detail
