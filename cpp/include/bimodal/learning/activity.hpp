// How much each item has had to do with recent conflicts (VSIDS), and the most active open one.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

class Activity {
  public:
    void append() { items_.emplace_back(); }

    [[nodiscard]] double score(Index item) const { return items_[item].score; }

    void bump(Index item) {
        Item& own = items_[item];
        own.score += increment_;
        if (own.place != kNone) sift_up(own.place, item);
    }

    /// Later conflicts count for more.
    void decay(double factor) {
        increment_ /= factor;
        if (increment_ < kCeiling) return;
        increment_ /= kCeiling;
        for (Item& item : items_)
            item.score = item.score == 0 ? 0 : std::max(item.score / kCeiling, 1 / kCeiling);
    }

    void forget(Index item) {
        Item& own = items_[item];
        own.score = 0;
        if (own.place != kNone) sift_down(own.place, item);
    }

    /// An item that no conflict has met is not offered: another rule chooses among those.
    void reopen(Index item) {
        if (items_[item].place != kNone || items_[item].score == 0) return;
        heap_.push_back(item);
        sift_up(length(heap_) - 1, item);
    }

    /// The most active item that `is_open`, or kNone. The others are dropped until they reopen.
    template <class IsOpen>
    Index best(IsOpen is_open) {
        while (!heap_.empty() && !is_open(heap_[0])) {
            items_[heap_[0]].place = kNone;
            const Index last = heap_.back();
            heap_.pop_back();
            if (!heap_.empty()) sift_down(0, last);
        }
        return heap_.empty() ? kNone : heap_[0];
    }

  private:
    static constexpr double kCeiling = 1e100;

    struct Item {
        double score = 0;
        Index place = kNone;
    };

    [[nodiscard]] double score_at(Index place) const { return items_[heap_[place]].score; }

    void put(Index place, Index item) {
        heap_[place] = item;
        items_[item].place = place;
    }

    void sift_up(Index place, Index item) {
        for (; place > 0 && score_at((place - 1) / 2) < items_[item].score; place = (place - 1) / 2)
            put(place, heap_[(place - 1) / 2]);
        put(place, item);
    }

    void sift_down(Index place, Index item) {
        for (Index child = 2 * place + 1; child < length(heap_); child = 2 * place + 1) {
            if (child + 1 < length(heap_) && score_at(child + 1) > score_at(child)) ++child;
            if (score_at(child) <= items_[item].score) break;
            put(std::exchange(place, child), heap_[child]);
        }
        put(place, item);
    }

    std::vector<Item> items_;
    std::vector<Index> heap_;
    double increment_ = 1;
};

}  // namespace bimodal::detail
