// A set of positions that shrinks during search and is restored by its size alone.
#pragma once

#include <numeric>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/trail.hpp"

namespace bimodal::detail {

class IndexSet {
  public:
    explicit IndexSet(Index count) : members_(count), places_(count), size_(count) {
        std::iota(members_.begin(), members_.end(), 0);
        places_ = members_;
    }

    [[nodiscard]] Index size() const { return static_cast<Index>(size_); }
    [[nodiscard]] bool contains(Index item) const { return places_[item] < size_; }
    [[nodiscard]] std::span<const Index> members() const {
        return std::span(members_).first(size_);
    }

    /// The item that was removed when `rank` others were already out.
    [[nodiscard]] Index removed(Index rank) const { return members_[members_.size() - 1 - rank]; }
    [[nodiscard]] Index removed_count() const { return length(members_) - size(); }

    /// Moves the last member into the item's place: a walk that removes must go from the back.
    void remove(Index item, Trail& trail) {
        const Index last = members_[size_ - 1];
        std::swap(members_[places_[item]], members_[size_ - 1]);
        std::swap(places_[item], places_[last]);
        trail.set(size_, size_ - 1);
    }

  private:
    std::vector<Index> members_;
    std::vector<Index> places_;
    Reversible size_;
};

}  // namespace bimodal::detail
