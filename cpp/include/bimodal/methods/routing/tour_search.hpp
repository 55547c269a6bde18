// Short round trips by iterated local search: swaps of segments, and if costs are symmetric chains
// of 2-opt moves, after Lin and Kernighan.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <functional>
#include <numeric>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"
#include "bimodal/support/random.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class TourSearch {
  public:
    /// `rows` are the costs by tail and then head, of at least 8 nodes. Sums of them must fit.
    /// `likely` may have, by node, others that it is often joined to in good trees. They reach
    /// across the gaps between clusters, which the nearest do not.
    TourSearch(std::vector<const Value*> rows, std::span<const std::vector<Index>> likely,
               Watchdog& watchdog)
        : count_(length(rows)),
          rows_(std::move(rows)),
          watchdog_(watchdog),
          places_(count_),
          queued_(count_) {
        for (Index v = 0; v < count_; ++v)
            add_neighbours(v, likely.empty() ? std::span<const Index>() : likely[v]);
        symmetric_ = is_symmetric();
        start_greedily();
        descend();
        best_ = order_;
        best_length_ = length_;
    }

    static constexpr Index kFewestNodes = 8;

    /// Of a matrix that is stored row after row.
    static std::vector<const Value*> rows_of(std::span<const Value> matrix, Index count) {
        std::vector<const Value*> rows(count);
        for (Index v = 0; v < count; ++v) rows[v] = &matrix[std::size_t{1} * v * count];
        return rows;
    }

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
    static constexpr std::array<Index, 8> kBreadths{5, 3, 2, 1, 1, 1, 1, 1};  // by depth of a chain

    [[nodiscard]] Value cost(Index v, Index w) const { return rows_[v][w]; }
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

    /// The likely ones, and then the nearest.
    void add_neighbours(Index v, std::span<const Index> likely) {
        watchdog_.spend(count_ / 2);
        std::vector<std::pair<Value, Index>> nearest(kNeighbours - length(likely),
                                                     {kMaxValue, kNone});
        for (Index w = 0; w < count_; ++w) {
            if (cost(v, w) >= nearest.back().first || w == v || std::ranges::count(likely, w) > 0)
                continue;
            nearest.back() = {cost(v, w), w};
            std::ranges::sort(nearest);
        }
        for (const Index w : likely) nearest.emplace_back(cost(v, w), w);
        std::ranges::sort(nearest);
        for (const auto& own : nearest) neighbours_.push_back(own.second);
    }

    /// In square blocks, as a walk down a column would miss the cache at each step.
    [[nodiscard]] bool is_symmetric() const {
        constexpr Index kBlock = 64;
        for (Index first = 0; first < count_; first += kBlock) {
            watchdog_.spend(std::int64_t{kBlock} * count_ / 4);
            for (Index v = first; v < count_; ++v) {
                for (Index w = first; w < std::min(v, first + kBlock); ++w) {
                    if (cost(v, w) != cost(w, v)) return false;
                }
            }
        }
        return true;
    }

    void start_greedily() {
        order_.resize(count_);
        std::iota(order_.begin(), order_.end(), 0);
        for (auto place = order_.begin() + 1; place != order_.end(); ++place) {
            watchdog_.spend(order_.end() - place);
            const auto distance_to = [&](Index w) { return cost(place[-1], w); };
            std::iter_swap(place, std::ranges::min_element(place, order_.end(), {}, distance_to));
        }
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
        watchdog_.spend(4 + count / 2);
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

    /// Replaces the edges (a, b) and (c, d) by (a, c) and (b, d). Both lie the same way round.
    void flip(Index a, Index b, Index c, Index d) {
        if (next(a) != b) return flip(b, a, d, c);
        const bool shorter = 2 * steps(a, c) <= count_;
        reverse(places_[shorter ? b : d], shorter ? steps(a, c) : steps(c, a));
    }

    /// The edge (first, last) is open, and `gain` is what has been saved without it. Each flip
    /// gives `first` a new neighbour. Leaves the tour as it was unless that ends shorter.
    bool extend_chain(Index first, Index last, Value gain, Index depth) {
        const bool forwards = next(first) == last;
        std::array<std::tuple<Value, Index, Index>, kNeighbours> ways;
        Index count = 0;
        watchdog_.spend(kNeighbours);
        for (const Index joined : near(last)) {
            if (gain <= cost(last, joined)) break;
            const Index freed = forwards ? previous(joined) : next(joined);
            if (joined == first || freed == last ||
                std::ranges::count(added_, std::minmax({joined, freed})) > 0)
                continue;
            ways[count++] = {gain - cost(last, joined) + cost(joined, freed), joined, freed};
        }
        std::ranges::partial_sort(ways.begin(), ways.begin() + count, ways.begin() + count,
                                  std::greater{});
        for (const auto& [left, joined, freed] :
             std::span(ways).first(std::min(count, kBreadths[depth]))) {
            const bool closes = left > cost(freed, first);
            if (!closes && (depth + 1 == length(kBreadths) || left <= cost(freed, near(freed)[0])))
                continue;
            flip(first, last, freed, joined);
            added_.push_back(std::minmax({last, joined}));
            length_ -= closes ? left - cost(freed, first) : 0;
            if (closes || extend_chain(first, freed, left, depth + 1)) {
                for (const Index end : {first, last, joined, freed}) wake(end);
                return true;
            }
            added_.pop_back();
            flip(first, freed, last, joined);
        }
        return false;
    }

    bool try_chain(Index first, Index last) {
        added_.clear();
        return extend_chain(first, last, cost(first, last), 0);
    }

    void descend() {
        while (!queue_.empty()) {
            const Index v = queue_.back();
            queue_.pop_back();
            queued_[v] = false;
            watchdog_.spend(16);
            if (!symmetric_ || (!try_chain(v, next(v)) && !try_chain(v, previous(v)))) try_swap(v);
        }
    }

    Index count_;
    std::vector<const Value*> rows_;
    Watchdog& watchdog_;
    std::vector<Index> neighbours_;
    std::vector<Index> order_;
    std::vector<Index> places_;
    std::vector<Index> kept_;
    std::vector<Index> best_;
    std::vector<std::pair<Index, Index>> added_;  // the edges of one chain
    std::vector<Index> queue_;
    std::vector<bool> queued_;
    Value length_ = 0;
    Value best_length_ = 0;
    bool symmetric_ = true;
};

}  // namespace bimodal::detail
