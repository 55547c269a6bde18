// First-fail and dom/wdeg over many variables, without looking at most of them.
#pragma once

#include <algorithm>
#include <limits>

#include "bimodal/engine/kernels.hpp"
#include "bimodal/search/branching/weights.hpp"

namespace bimodal::detail {

/// Skips each block and group whose floor shows that it cannot beat the best so far.
class BlockScan {
  public:
    /// The terms' variables rise, so that the first of a tie is the lowest.
    BlockScan(const Store& store, const Views& terms) : members_(store.count()) {
        for (const View& term : terms) members_.set(term.var);
    }

    /// There is an unfixed member, and none below `from`.
    VarId smallest_domain(Store& store, VarId from) const {
        Size best = kFixedKey;
        Index best_block = kNone;
        const auto could_win = [&](Index /*index*/, Size floor) { return floor < best; };
        scan(store, from, could_win, could_win, [&](Index block, Size least, bool all_members) {
            if (!all_members)
                least = kernels_.least_key(sizes_of(store, block), members_.word(block));
            if (least < best) best_block = block;
            best = std::min(best, least);
        });
        for (const VarId x : Bits(members_.word(best_block), best_block * kWordBits)) {
            if (size_key(store.size(x)) == best) return x;
        }
        return from;
    }

    VarId smallest_ratio(Store& store, VarId from, const Weights& weights) const {
        double best = std::numeric_limits<double>::infinity();
        VarId chosen = from;
        const auto beats_best = [&](Size key, double weight) {
            return key != kFixedKey && static_cast<double>(key + 2) / weight < best;
        };
        scan(
            store, from,
            [&](Index group, Size floor) { return beats_best(floor, weights.group_peak(group)); },
            [&](Index block, Size floor) { return beats_best(floor, weights.block_peak(block)); },
            [&](Index block, Size least, bool /*all_members*/) {
                if (!beats_best(least, weights.block_peak(block))) return;
                for (const VarId x : Bits(members_.word(block), block * kWordBits)) {
                    if (!beats_best(size_key(store.size(x)), weights.of(x))) continue;
                    best = static_cast<double>(store.size(x)) / weights.of(x);
                    chosen = x;
                }
            });
        return chosen;
    }

  private:
    static const Size* sizes_of(const Store& store, Index block) {
        return store.sizes() + std::ptrdiff_t{block} * kWordBits;
    }

    template <class GroupTest, class BlockTest, class Visit>
    void scan(Store& store, VarId from, GroupTest group_could_win, BlockTest block_could_win,
              Visit visit) const {
        SizeFloors& floors = store.size_floors();
        floors.enable(store.count());
        const Index block_count = members_.word_count();
        for (Index group = word_of(word_of(from)); group < words_for(block_count); ++group) {
            if (!group_could_win(group, floors.group(group))) continue;
            Size group_floor = kFixedKey;
            for (Index block = group * kWordBits;
                 block < std::min(block_count, (group + 1) * kWordBits); ++block) {
                Size& floor = floors.block(block);
                if (members_.word(block) != 0 && block_could_win(block, floor)) {
                    const Word lanes =
                        block + 1 < block_count ? kAllBits : bits_up_to(store.count() - 1);
                    const Size least = kernels_.least_key(sizes_of(store, block), lanes);
                    if (least != floor) store.trail().set(floor, least);
                    visit(block, least, members_.word(block) == lanes);
                }
                group_floor = std::min(group_floor, floor);
            }
            if (group_floor != floors.group(group))
                store.trail().set(floors.group(group), group_floor);
        }
    }

    BitArray members_;
    Kernels kernels_ = kernels_for();
};

}  // namespace bimodal::detail
