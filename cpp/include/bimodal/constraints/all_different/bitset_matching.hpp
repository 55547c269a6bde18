// The matching of a bitset AllDifferent, and for each term a free value that it can take.
#pragma once

#include <array>
#include <vector>

#include "bimodal/constraints/all_different/bitset_forward.hpp"

namespace bimodal::detail {

/// Nothing here is trailed: domains only grow on a backtrack, so mates and witnesses stay valid.
///
/// A term's witness is an unmatched value in its domain. A term that has one is in no Hall set,
/// and needs no attention until it loses the witness or its mate.
class BitsetMatching {
  public:
    explicit BitsetMatching(const BitMatrix& matrix)
        : matrix_(matrix),
          mate_bit_(matrix.row_count(), kNoBit),
          witness_bit_(matrix.row_count(), kNoBit),
          owner_(matrix.column_count(), kNone),
          witnessing_(matrix.column_count()),
          reached_from_(matrix.column_count()),
          unwitnessed_(matrix.row_count(), true),
          unseen_(matrix.column_count()),
          free_(matrix.column_count(), true) {
        for (Index t = matrix.row_count() - 1; t >= 0; --t) unmatched_.push_back(t);
        BitArray unused = free_;
        for (Index t = 0; t < matrix.row_count(); ++t) {
            const BitMatrix::Row& row = matrix.row(t);
            for (Index k = 0; k < row.word_count; ++k) {
                unused.reset_window(row.shift + k * kWordBits, row.word(k));
            }
        }
        unused.for_each([&](Index column) { free_.reset(column); });
        free_count_ = free_.count();
        all_ = free_;
    }

    [[nodiscard]] Index mate(Index t) const { return mate_bit_[t] + matrix_.shifts()[t]; }
    [[nodiscard]] Index owner(Index column) const { return owner_[column]; }
    [[nodiscard]] const BitArray& unwitnessed() const { return unwitnessed_; }

    /// Forgets the term's mate and witness, if they have left its domain.
    void check(Index t) {
        const BitMatrix::Row& row = matrix_.row(t);
        if (mate_bit_[t] != kNoBit && !row.has_bit(mate_bit_[t])) {
            owner_[mate(t)] = kNone;
            free_.set(mate(t));
            ++free_count_;
            mate_bit_[t] = kNoBit;
            unmatched_.push_back(t);
        }
        if (witness_bit_[t] != kNoBit && !row.has_bit(witness_bit_[t])) drop_witness(t);
    }

    /// Checks the few terms whose mate or witness lay in the way of a pass.
    void check(Pass pass) {
        const auto check_term = [&](Index t) { check(t); };
        if (pass.shifts != matrix_.shifts()) {
            for_each_at(mate_bit_, pass, check_term);
        } else if (owner_[pass.column] != kNone) {
            check(owner_[pass.column]);
        }
        if (witness_count_ > 0) for_each_at(witness_bit_, pass, check_term);
    }

    bool repair(Watchdog& watchdog) {
        for (; !unmatched_.empty(); unmatched_.pop_back()) {
            if (!augment(unmatched_.back(), watchdog)) return false;
        }
        return true;
    }

    /// Takes the highest free value, as mates take the lowest: the two seldom collide.
    bool has_or_finds_witness(Index t) {
        if (witness_bit_[t] != kNoBit) return true;
        if (free_count_ == 0) return false;
        const BitMatrix::Row& row = matrix_.row(t);
        for (Index k = row.word_count - 1; k >= 0; --k) {
            const Word free = row.word(k) & free_.window(row.shift + k * kWordBits);
            if (free == 0) continue;
            witness_bit_[t] = k * kWordBits + last_bit(free);
            ++witnessing_[witness_bit_[t] + row.shift];
            ++witness_count_;
            unwitnessed_.reset(t);
            return true;
        }
        return false;
    }

  private:
    static constexpr Index kNoBit = -(1 << 30);  // no shift brings it back among the columns
    static constexpr Index kFewFreeValues = 4;

    template <class Visit>
    void for_each_at(const std::vector<Index>& bits, Pass pass, Visit visit) {
        const auto find = matrix_.kernels().find_sum;
        const Index end = length(bits);
        for (Index t = 0; (t = find(bits.data(), pass.shifts, t, end, pass.column)) < end; ++t) {
            visit(t);
        }
    }

    void drop_witness(Index t) {
        --witnessing_[witness_bit_[t] + matrix_.shifts()[t]];
        --witness_count_;
        witness_bit_[t] = kNoBit;
        unwitnessed_.set(t);
    }

    /// Bimodal, like the traversals: asks for each of a few free values, or else by words.
    [[nodiscard]] Index free_column_of(Index t) const {
        const BitMatrix::Row& row = matrix_.row(t);
        if (free_count_ <= kFewFreeValues) {
            for (Index k = 0; k < free_count_; ++k) {
                if (row.has(few_free_[k])) return few_free_[k];
            }
            return kNone;
        }
        for (Index k = 0; k < row.word_count; ++k) {
            const Index from = row.shift + k * kWordBits;
            const Word free = row.word(k) & free_.window(from);
            if (free != 0) return from + first_bit(free);
        }
        return kNone;
    }

    bool augment(Index root, Watchdog& watchdog) {
        if (free_count_ <= kFewFreeValues) {
            Index listed = 0;
            free_.for_each([&](Index column) { few_free_[listed++] = column; });
        }
        if (ends_path(root)) return true;
        unseen_ = all_;
        queue_.assign(1, root);
        for (Index head = 0; head < length(queue_); ++head) {
            const Index t = queue_[head];
            const BitMatrix::Row& row = matrix_.row(t);
            watchdog.spend(row.word_count);
            for (Index k = row.word_count - 1; k >= 0; --k) {
                const Index from = row.shift + k * kWordBits;
                const Word fresh = row.word(k) & unseen_.window(from);
                unseen_.reset_window(from, fresh);
                for (const Index column : Bits(fresh, from)) {
                    reached_from_[column] = t;
                    if (ends_path(owner_[column])) return true;
                    queue_.push_back(owner_[column]);
                }
            }
        }
        return false;
    }

    /// If the term can take a free value, flips the path that led to it.
    bool ends_path(Index t) {
        Index column = free_column_of(t);
        if (column == kNone) return false;
        free_.reset(column);
        --free_count_;
        if (witnessing_[column] > 0) {
            for_each_at(witness_bit_, {matrix_.shifts(), column},
                        [&](Index u) { drop_witness(u); });
        }
        while (true) {
            const bool is_root = mate_bit_[t] == kNoBit;
            const Index released = mate(t);
            mate_bit_[t] = column - matrix_.shifts()[t];
            owner_[column] = t;
            if (is_root) return true;
            column = released;
            t = reached_from_[column];
        }
    }

    const BitMatrix& matrix_;
    std::vector<Index> mate_bit_;
    std::vector<Index> witness_bit_;
    std::vector<Index> owner_;
    std::vector<Index> witnessing_;
    std::vector<Index> reached_from_;
    std::vector<Index> unmatched_;
    std::vector<Index> queue_;
    BitArray unwitnessed_;
    BitArray unseen_;
    BitArray free_;
    BitArray all_;
    std::array<Index, kFewFreeValues> few_free_{};
    Index free_count_ = 0;
    Index witness_count_ = 0;
};

}  // namespace bimodal::detail
