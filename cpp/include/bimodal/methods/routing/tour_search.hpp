// Short round trips by iterated local search: swaps of segments, and 2-opt if costs are symmetric.
#pragma once

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/random.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class TourSearch {
  public:
    /// `costs` is a matrix, row after row, of at least 8 nodes. Sums of its entries must fit.
    TourSearch(Index count, std::vector<Value> costs, Watchdog& watchdog)
        : count_(count),
          costs_(std::move(costs)),
          watchdog_(watchdog),
          places_(count),
          queued_(count) {
        std::vector<Index> others;
        for (Index v = 0; v < count; ++v) {
            watchdog.spend(std::int64_t{2} * count);
            others.clear();
            for (Index w = 0; w < count; ++w) {
                if (w != v) others.push_back(w);
                symmetric_ = symmetric_ && cost(v, w) == cost(w, v);
            }
            std::ranges::partial_sort(others, others.begin() + kNeighbours, {},
                                      [&](Index w) { return std::pair(cost(v, w), w); });
            neighbours_.insert(neighbours_.end(), others.begin(), others.begin() + kNeighbours);
        }
        start_greedily();
        descend();
        best_ = order_;
        best_length_ = length_;
    }

    static constexpr Index kFewestNodes = 8;

    [[nodiscard]] std::span<const Index> best() const { return best_; }
    [[nodiscard]] Value best_length() const { return best_length_; }

    /// Kicks the tour so many times, and descends from each kick.
    void improve(Index kicks, Random& random) {
        for (; kicks > 0; --kicks) {
            kept_ = order_;
            const Value kept_length = length_;
            watchdog_.spend(32 + count_ / 4);
            const Index a = random.below(count_);
            const Index span = std::min(count_ / 3, 30);
            const Index b = ahead(a, 1 + random.below(span));
            const Index c = ahead(b, 1 + random.below(span));
            swap_segments(a, b, c);
            // A second swap across the first, which no single move undoes.
            if (random.chance(0.5))
                swap_segments(b, ahead(b, 1 + random.below(span)),
                              ahead(b, span + 1 + random.below(span)));
            descend();
            if (length_ < best_length_) {
                best_ = order_;
                best_length_ = length_;
            }
            // Now and then a longer tour is kept, to get out of a deep valley.
            if (length_ <= kept_length || random.below(4 * count_) == 0) continue;
            order_.swap(kept_);
            length_ = kept_length;
            for (Index k = 0; k < count_; ++k) places_[order_[k]] = k;
        }
    }

  private:
    static constexpr Index kNeighbours = 7;

    [[nodiscard]] Value cost(Index v, Index w) const {
        return costs_[std::size_t{1} * v * count_ + w];
    }
    [[nodiscard]] Index wrapped(Index place) const {
        return place >= count_ ? place - count_ : place;
    }
    [[nodiscard]] Index ahead(Index v, Index steps) const {
        return order_[wrapped(places_[v] + steps)];
    }
    [[nodiscard]] Index next(Index v) const { return ahead(v, 1); }
    [[nodiscard]] Index previous(Index v) const { return ahead(v, count_ - 1); }
    [[nodiscard]] Index steps(Index from, Index to) const {
        return wrapped(places_[to] - places_[from] + count_);
    }
    [[nodiscard]] std::span<const Index> near(Index v) const {
        return std::span(neighbours_).subspan(std::size_t{1} * v * kNeighbours, kNeighbours);
    }

    void start_greedily() {
        order_.resize(count_);
        std::iota(order_.begin(), order_.end(), 0);
        for (auto place = order_.begin() + 1; place != order_.end(); ++place)
            std::iter_swap(place, std::ranges::min_element(place, order_.end(), {}, [&](Index w) {
                               return cost(place[-1], w);
                           }));
        for (Index k = 0; k < count_; ++k) places_[order_[k]] = k;
        for (const Index v : order_) {
            length_ += cost(v, next(v));
            wake(v);
        }
    }

    void wake(Index v) {
        if (!queued_[v]) queue_.push_back(v);
        queued_[v] = true;
    }

    void reverse(Index first, Index count) {
        watchdog_.spend(count);
        for (Index k = 0; k < count / 2; ++k) {
            const Index i = wrapped(first + k);
            const Index j = wrapped(first + count - 1 - k);
            std::swap(order_[i], order_[j]);
            places_[order_[i]] = i;
            places_[order_[j]] = j;
        }
    }

    /// The stretches after a up to b, and after b up to c, change places.
    void swap_segments(Index a, Index b, Index c) {
        length_ += cost(a, next(b)) + cost(c, next(a)) + cost(b, next(c)) - cost(a, next(a)) -
                   cost(b, next(b)) - cost(c, next(c));
        for (const Index v : {a, b, c, next(a), next(b), next(c)}) wake(v);
        const Index start = places_[next(a)];
        const Index first = steps(a, b);
        const Index second = steps(b, c);
        reverse(start, first);
        reverse(wrapped(start + first), second);
        reverse(start, first + second);
    }

    bool try_swap(Index a) {
        for (const Index after_b : near(a)) {
            const Value gain = cost(a, next(a)) - cost(a, after_b);
            if (gain <= 0) break;
            const Index b = previous(after_b);
            for (const Index after_c : near(b)) {
                const Value more = gain + cost(b, after_b) - cost(b, after_c);
                if (more <= 0) break;
                const Index c = previous(after_c);
                if (steps(a, c) <= steps(a, b) || more + cost(c, after_c) - cost(c, next(a)) <= 0)
                    continue;
                swap_segments(a, b, c);
                return true;
            }
        }
        return false;
    }

    bool try_two_opt(Index v, bool forwards) {
        for (const Index w : near(v)) {
            if (cost(v, w) >= cost(v, forwards ? next(v) : previous(v))) break;
            const Index a = forwards ? v : previous(v);
            const Index b = forwards ? w : previous(w);
            const Value gain =
                cost(a, next(a)) + cost(b, next(b)) - cost(a, b) - cost(next(a), next(b));
            if (gain <= 0) continue;
            length_ -= gain;
            for (const Index end : {a, b, next(a), next(b)}) wake(end);
            const bool shorter = 2 * steps(a, b) <= count_;
            reverse(places_[next(shorter ? a : b)], shorter ? steps(a, b) : steps(b, a));
            return true;
        }
        return false;
    }

    void descend() {
        while (!queue_.empty()) {
            const Index v = queue_.back();
            queue_.pop_back();
            queued_[v] = false;
            watchdog_.spend(16);
            if (!symmetric_ || (!try_two_opt(v, true) && !try_two_opt(v, false))) try_swap(v);
        }
    }

    Index count_;
    std::vector<Value> costs_;
    Watchdog& watchdog_;
    std::vector<Index> neighbours_;
    std::vector<Index> order_;
    std::vector<Index> places_;
    std::vector<Index> kept_;
    std::vector<Index> best_;
    std::vector<Index> queue_;
    std::vector<bool> queued_;
    Value length_ = 0;
    Value best_length_ = 0;
    bool symmetric_ = true;
};

}  // namespace bimodal::detail
