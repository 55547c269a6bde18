// Lets first-fail skip most variables: a lower bound on the unfixed sizes in each block.
#pragma once

#include <algorithm>
#include <limits>
#include <utility>
#include <vector>

#include "bimodal/engine/variable.hpp"
#include "bimodal/engine/view.hpp"

namespace bimodal::detail {

/// Orders domains by size with the fixed ones last, since their size wraps round.
constexpr Size size_key(Size size) { return size - 2; }
inline constexpr Size kFixedKey = size_key(1);

/// Two tiers: blocks of 64 variables, and groups of 64 blocks. Pruning lowers a floor for good;
/// the search raises it, on the trail, when it finds it too low. So a floor holds at every depth.
class SizeFloors {
  public:
    /// Below this many variables a plain scan is cheaper than the upkeep.
    static constexpr Index kWorthwhile = 256;

    /// Upkeep starts at the first use, at any depth: 0 is always a floor.
    void enable(Index variable_count) {
        if (std::exchange(enabled_, true)) return;
        blocks_.assign(words_for(variable_count), 0);
        groups_.assign(words_for(length(blocks_)), 0);
    }

    void note_size(VarId x, Size size) {
        if (enabled_) lower(word_of(x), size_key(size));
    }

    /// Any of the variables in x's block may have lost one value.
    void note_removal_near(VarId x) {
        if (enabled_) lower(word_of(x), std::max<Size>(blocks_[word_of(x)], 1) - 1);
    }

    Size& block(Index index) { return blocks_[index]; }
    Size& group(Index index) { return groups_[index]; }

  private:
    void lower(Index index, Size key) {
        blocks_[index] = std::min(blocks_[index], key);
        groups_[word_of(index)] = std::min(groups_[word_of(index)], key);
    }

    bool enabled_ = false;
    std::vector<Size> blocks_;
    std::vector<Size> groups_;
};

}  // namespace bimodal::detail
