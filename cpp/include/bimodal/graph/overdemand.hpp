// Items that ask more of some bins than those hold: the cut that Hall's theorem scores.
#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

class Overdemand {
  public:
    Overdemand(const AdjacencyLists& choices, std::span<const Value> capacities, Watchdog& watchdog)
        : choices_(choices),
          capacities_(capacities),
          watchdog_(watchdog),
          users_(capacities.size()),
          came_by_(choices.row_count()),
          came_from_(capacities.size()),
          item_round_(choices.row_count(), kNone),
          bin_round_(capacities.size(), kNone) {}

    /// Gives the item one more bin, moving others as needed. If that cannot be done, `items` have
    /// filled `bins`, and already use each other bin that they could.
    bool place(Index root) {
        item_round_[root] = ++round_;
        items_.assign(1, root);
        bins_.clear();
        for (Index head = 0; head < length(items_); ++head) {
            const Index item = items_[head];
            const auto open = [&](Vertex bin) {
                return bin_round_[bin] != round_ &&
                       std::ranges::find(users_[bin], item) == users_[bin].end();
            };
            watchdog_.spend(std::int64_t{4} * choices_.degree(item));
            for (const Vertex bin : choices_.row(item)) {
                if (length(users_[bin]) >= capacities_[bin] || !open(bin)) continue;
                shift(root, item, bin);
                return true;
            }
            for (const Vertex bin : choices_.row(item)) {
                if (open(bin)) enter(bin, item);
            }
        }
        return false;
    }

    [[nodiscard]] std::span<const Index> items() const { return items_; }
    [[nodiscard]] std::span<const Vertex> bins() const { return bins_; }

  private:
    void enter(Vertex bin, Index from) {
        bin_round_[bin] = round_;
        came_from_[bin] = from;
        bins_.push_back(bin);
        for (const Index user : users_[bin]) {
            if (std::exchange(item_round_[user], round_) == round_) continue;
            came_by_[user] = bin;
            items_.push_back(user);
        }
    }

    void shift(Index root, Index item, Vertex spare) {
        users_[spare].push_back(item);
        while (item != root) {
            const Vertex bin = came_by_[item];
            item = *std::ranges::find(users_[bin], item) = came_from_[bin];
        }
    }

    const AdjacencyLists& choices_;
    std::span<const Value> capacities_;
    Watchdog& watchdog_;
    std::vector<std::vector<Index>> users_;
    std::vector<Vertex> came_by_;
    std::vector<Index> came_from_;
    std::vector<Index> item_round_;
    std::vector<Index> bin_round_;
    std::vector<Index> items_;
    std::vector<Vertex> bins_;
    Index round_ = 0;
};

}  // namespace bimodal::detail
