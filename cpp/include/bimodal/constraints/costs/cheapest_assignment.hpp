// Assigns items to bins, each within a range of loads, at the least cost: shortest augmenting
// paths.
//
// The prices of the bins are the duals. They are kept from one call to the next, whatever has
// changed, so that a call costs a pass over the arcs and a path for each item that must move.
#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class CheapestAssignment {
  public:
    struct Arc {
        Value cost;
        Index bin;
        Index label;  // the caller's
    };

    /// Costs times the number of items and bins must stay below this.
    static constexpr Value kLargestTotal = Value{1} << 58;

    CheapestAssignment(Index item_count, std::vector<Range> loads)
        : loads_(std::move(loads)),
          bins_(loads_.size() + 1),
          prices_(bins_.size()),
          items_(item_count) {}

    /// `arcs_of(item)` is a span that is not empty. Returns false if the loads cannot be kept.
    template <class ArcsOf>
    bool solve(ArcsOf arcs_of, Watchdog& watchdog) {
        if (std::ranges::any_of(prices_,
                                [](Value price) { return magnitude(price) > 2 * kLargestTotal; }))
            std::ranges::fill(prices_, 0);
        place_items(arcs_of, watchdog);
        bool solved = true;
        for (Index source = 0; source <= sink() && solved; ++source) {
            while (solved && bins_[source].excess > 0) solved = augment(source, arcs_of, watchdog);
        }
        for (Value& price : prices_) price -= prices_.back();
        return solved;
    }

    /// An item pays an arc's cost and its bin's price. With any prices at all, no assignment costs
    /// less than the items' cheapest arcs less `rebate`; after `solve`, one costs just that.
    [[nodiscard]] std::span<const Value> prices() const { return std::span(prices_).first(sink()); }

    [[nodiscard]] Wide rebate(std::span<const Value> prices) const {
        Wide total = 0;
        for (Index bin = 0; bin < sink(); ++bin)
            total += Wide{prices[bin]} * (prices[bin] > 0 ? loads_[bin].high : loads_[bin].low);
        return total;
    }

    [[nodiscard]] const Arc& chosen(Index item) const { return items_[item].arc; }

  private:
    static constexpr Value kFar = std::numeric_limits<Value>::max();

    struct Item {
        Arc arc{0, kNone, kNone};
        Index next = kNone;  // in its bin
    };

    /// A bin passes `outflow` on to the sink, as its price demands, and has `excess` left over.
    struct Bin {
        Value outflow = 0;
        Value excess = 0;
        Value distance = kFar;
        Arc via{};  // by which `mover` would come here
        Index mover = kNone;
        Index from = kNone;
        Index first = kNone;
    };

    [[nodiscard]] Index sink() const { return length(loads_); }

    void put(Index item, const Arc& arc) {
        items_[item] = {arc, std::exchange(bins_[arc.bin].first, item)};
    }

    template <class ArcsOf>
    void place_items(ArcsOf arcs_of, Watchdog& watchdog) {
        std::ranges::fill(bins_, Bin{});
        for (Index item = 0; item < length(items_); ++item) {
            const std::span<const Arc> arcs = arcs_of(item);
            watchdog.spend(4 + length(arcs) / 2);
            const Arc* best = arcs.data();
            Value least = kFar;
            for (const Arc& arc : arcs) {
                const Value paid = arc.cost + prices_[arc.bin];
                if (paid > least || (paid == least && !is_better_tie(item, arc, *best))) continue;
                least = paid;
                best = &arc;
            }
            put(item, *best);
            ++bins_[best->bin].excess;
        }
        bins_[sink()].excess = -length(items_);
        for (Index b = 0; b < sink(); ++b) {
            Bin& bin = bins_[b];
            const Range load = loads_[b];
            bin.outflow = prices_[b] > 0   ? load.high
                          : prices_[b] < 0 ? load.low
                                           : std::clamp(bin.excess, load.low, load.high);
            bin.excess -= bin.outflow;
            bins_[sink()].excess += bin.outflow;
        }
    }

    /// An item stays where it was, or else takes a bin with room.
    [[nodiscard]] bool is_better_tie(Index item, const Arc& arc, const Arc& best) const {
        const Index last = items_[item].arc.label;
        return arc.label == last ||
               (best.label != last && bins_[best.bin].excess >= loads_[best.bin].high);
    }

    /// Dijkstra's search, from a node with an excess to the nearest that lacks something.
    template <class ArcsOf>
    bool augment(Index source, ArcsOf arcs_of, Watchdog& watchdog) {
        goal_ = kNone;
        goal_distance_ = kFar;
        heap_.clear();
        reach(source, 0, kNone);
        while (!heap_.empty() && -heap_.front().first < goal_distance_) {
            const auto [negated, node] = heap_.front();
            std::pop_heap(heap_.begin(), heap_.end());
            heap_.pop_back();
            if (-negated == bins_[node].distance)
                node == sink() ? leave_sink(watchdog) : leave_bin(node, arcs_of, watchdog);
        }
        if (goal_ != kNone) shift(source);
        for (const Index node : reached_) {
            if (goal_ != kNone && bins_[node].distance < goal_distance_)
                prices_[node] += goal_distance_ - bins_[node].distance;
            bins_[node].distance = kFar;
        }
        reached_.clear();
        return goal_ != kNone;
    }

    bool reach(Index node, Value distance, Index from) {
        Bin& bin = bins_[node];
        if (distance >= goal_distance_ || distance >= bin.distance) return false;
        if (std::exchange(bin.distance, distance) == kFar) reached_.push_back(node);
        bin.from = from;
        if (bin.excess < 0) {
            goal_ = node;
            goal_distance_ = distance;
            return true;
        }
        heap_.emplace_back(-distance, node);
        std::push_heap(heap_.begin(), heap_.end());
        // Looking ahead to the sink bounds the search before the bin's own turn.
        if (node != sink() && bin.outflow < loads_[node].high)
            reach(sink(), distance + prices_.back() - prices_[node], node);
        return true;
    }

    void leave_sink(Watchdog& watchdog) {
        watchdog.spend(sink());
        for (Index b = 0; b < sink(); ++b) {
            if (bins_[b].outflow > loads_[b].low)
                reach(b, bins_[sink()].distance + prices_[b] - prices_.back(), sink());
        }
    }

    template <class ArcsOf>
    void leave_bin(Index b, ArcsOf arcs_of, Watchdog& watchdog) {
        for (Index item = bins_[b].first; item != kNone; item = items_[item].next) {
            const Value base = bins_[b].distance - items_[item].arc.cost - prices_[b];
            const std::span<const Arc> arcs = arcs_of(item);
            watchdog.spend(8 + length(arcs) / 2);
            for (const Arc& arc : arcs) {
                const Value distance = base + arc.cost + prices_[arc.bin];
                if (distance >= goal_distance_ || !reach(arc.bin, distance, b)) continue;
                bins_[arc.bin].via = arc;
                bins_[arc.bin].mover = item;
            }
        }
    }

    void shift(Index source) {
        --bins_[source].excess;
        ++bins_[goal_].excess;
        for (Index node = goal_; node != source; node = bins_[node].from) {
            Bin& from = bins_[bins_[node].from];
            if (node == sink()) {
                ++from.outflow;
            } else if (bins_[node].from == sink()) {
                --bins_[node].outflow;
            } else {
                Index* link = &from.first;
                while (*link != bins_[node].mover) link = &items_[*link].next;
                *link = items_[*link].next;
                put(bins_[node].mover, bins_[node].via);
            }
        }
    }

    std::vector<Range> loads_;
    std::vector<Bin> bins_;  // and the sink
    std::vector<Value> prices_;
    std::vector<Item> items_;
    std::vector<std::pair<Value, Index>> heap_;
    std::vector<Index> reached_;
    Index goal_ = kNone;
    Value goal_distance_ = 0;
};

}  // namespace bimodal::detail
