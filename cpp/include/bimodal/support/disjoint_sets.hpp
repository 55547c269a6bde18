// Union-find.
#pragma once

#include <utility>
#include <vector>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

class DisjointSets {
  public:
    explicit DisjointSets(Index count) : links_(count, -1) {}

    Index find(Index item) {
        while (links_[item] >= 0) {
            if (const Index above = links_[links_[item]]; above >= 0) links_[item] = above;
            item = links_[item];
        }
        return item;
    }

    /// Returns the root of the union.
    Index unite(Index a, Index b) {
        a = find(a);
        b = find(b);
        if (a == b) return a;
        if (size(a) < size(b)) std::swap(a, b);
        links_[a] += std::exchange(links_[b], a);
        return a;
    }

    [[nodiscard]] Index size(Index root) const { return -links_[root]; }

  private:
    std::vector<Index> links_;  // the parent, or minus the size at a root
};

}  // namespace bimodal::detail
