// The matching of a bitset AllDifferent, and for each term a free value that it can take.
#pragma once

#include <array>
#include <bit>
#include <vector>

#include "bimodal/constraints/all_different/bitset/forward.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

/// One bit of each term's row, or none.
class ChosenBits {
  public:
    static constexpr Index kNoBit = -(1 << 30) + (1 << 15);  // far from all columns, low bits too

    explicit ChosenBits(Index count)
        : bits_(count, kNoBit), low_(count, static_cast<LowBits>(kNoBit)) {}

    Index operator[](Index t) const { return bits_[t]; }

    void set(Index t, Index bit) {
        bits_[t] = bit;
        low_[t] = static_cast<LowBits>(bit);
    }

    /// Visits each term whose bit lies in the way of the pass, and rarely another.
    template <class Visit>
    void for_each_at(Pass pass, const Kernels& kernels, Visit visit) const {
        const Index end = length(low_);
        const auto column = static_cast<LowBits>(pass.column);
        for (Index t = 0; (t = kernels.find_sum(low_.data(), pass.shifts, t, end, column)) < end;
             ++t) {
            visit(t);
        }
    }

  private:
    std::vector<Index> bits_;
    std::vector<LowBits> low_;
};

/// Nothing here is trailed: domains only grow on a backtrack, so mates and witnesses stay valid.
///
/// A term's witness is an unmatched value in its domain. A term that has one is in no Hall set,
/// and needs no attention until it loses the witness or its mate. An excepted value stays free,
/// however many terms have it for a mate.
class BitsetMatching {
  public:
    explicit BitsetMatching(const BitsetForward& forward)
        : forward_(forward),
          matrix_(forward.matrix()),
          excepted_(forward.excepted()),
          mate_bit_(matrix_.row_count()),
          witness_bit_(matrix_.row_count()),
          owner_(matrix_.column_count(), kNone),
          witnessing_(matrix_.column_count()),
          reached_from_(matrix_.column_count()),
          unwitnessed_(matrix_.row_count(), true),
          unseen_(matrix_.column_count()),
          free_(matrix_.column_count(), true) {
        for (Index t = matrix_.row_count() - 1; t >= 0; --t) unmatched_.push_back(t);
        BitArray unused = free_;
        for (Index t = 0; t < matrix_.row_count(); ++t) {
            const BitMatrix::Row& row = matrix_.row(t);
            matrix_.watchdog().spend(row.word_count);
            for (Index k = 0; k < row.word_count; ++k) {
                const Index from = row.shift + k * kWordBits;
                if (unused.window(from) != 0) unused.reset_window(from, row.word(k));
            }
        }
        unused.for_each([&](Index column) { free_.reset(column); });
        free_count_ = free_.count();
        all_ = free_;
    }

    [[nodiscard]] Index mate(Index t) const { return mate_bit_[t] + matrix_.row(t).shift; }
    [[nodiscard]] Index owner(Index column) const { return owner_[column]; }
    [[nodiscard]] const BitArray& unwitnessed() const { return unwitnessed_; }

    /// The values that some term had at the start.
    [[nodiscard]] const BitArray& values() const { return all_; }

    /// Forgets the term's mate and witness, if they have left its domain.
    void check(Index t) {
        const BitMatrix::Row& row = matrix_.row(t);
        if (mate_bit_[t] != kNoBit && !row.has_bit(mate_bit_[t])) {
            free_count_ += std::exchange(owner_[mate(t)], kNone) == kNone ? 0 : 1;
            free_.set(mate(t));
            mate_bit_.set(t, kNoBit);
            unmatched_.push_back(t);
        }
        if (witness_count_ > 0 && witness_bit_[t] != kNoBit && !row.has_bit(witness_bit_[t]))
            drop_witness(t);
    }

    /// Checks the few terms whose mate or witness lay in the way of a pass.
    void check(Pass pass) {
        const auto check_term = [&](Index t) { check(t); };
        const bool own = pass.shifts == matrix_.low_shifts();
        if (!own) {
            mate_bit_.for_each_at(pass, matrix_.kernels(), check_term);
        } else if (owner_[pass.column] != kNone) {
            check(owner_[pass.column]);
        }
        if ((own ? witnessing_[pass.column] : witness_count_) > 0) {
            witness_bit_.for_each_at(pass, matrix_.kernels(), check_term);
        }
    }

    bool repair() {
        for (; !unmatched_.empty(); unmatched_.pop_back()) {
            if (!augment(unmatched_.back())) return false;
        }
        return true;
    }

    bool has_or_finds_witness(Index t) {
        if (witness_bit_[t] != kNoBit) return true;
        if (free_count_ == 0) return false;
        const BitMatrix::Row& row = matrix_.row(t);
        const Index column = pick_free(t, kOddColumns);
        if (column == kNone) return false;
        witness_bit_.set(t, column - row.shift);
        ++witnessing_[column];
        ++witness_count_;
        unwitnessed_.reset(t);
        return true;
    }

  private:
    static constexpr Index kNoBit = ChosenBits::kNoBit;
    static constexpr Index kFewFreeValues = 4;
    // Witnesses prefer these and mates the others, so that a new mate seldom takes a witness.
    static constexpr Word kOddColumns = 0xaaaaaaaaaaaaaaaa;

    /// Looks down from a random place among the high values, which a search from the least wants
    /// last. With any fixed rule the picks line up, and one pass takes them all.
    Index pick_free(Index t, Word preferred) {
        const BitMatrix::Row& row = matrix_.row(t);
        const auto [first, end] = forward_.words_of(t);
        const Index start = end * kWordBits - 1 - random_.below((end - first) * kWordBits / 2);
        for (Index left = end - first, k = word_of(start); left > 0;
             --left, k = (k == first ? end : k) - 1) {
            const Index from = row.shift + k * kWordBits;
            Word free = row.word(k) & free_.window(from);
            if (free == 0) continue;
            if (const Word better = free & std::rotr(preferred, from & 1); better != 0)
                free = better;
            return from + ((first_bit(std::rotr(free, start & 63)) + start) & 63);
        }
        return kNone;
    }

    [[nodiscard]] Index witness(Index t) const { return witness_bit_[t] + matrix_.row(t).shift; }

    void drop_witness(Index t) {
        --witnessing_[witness(t)];
        --witness_count_;
        witness_bit_.set(t, kNoBit);
        unwitnessed_.set(t);
    }

    /// Bimodal, like the traversals: asks for each of a few free values, or else by words.
    Index free_column_of(Index t) {
        const BitMatrix::Row& row = matrix_.row(t);
        if (free_count_ <= kFewFreeValues) {
            for (Index k = 0; k < free_count_; ++k) {
                if (row.has(few_free_[k])) return few_free_[k];
            }
            return kNone;
        }
        return pick_free(t, ~kOddColumns);
    }

    bool augment(Index root) {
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
            const auto [first, end] = forward_.words_of(t);
            matrix_.watchdog().spend(row.word_count);
            for (Index k = end - 1; k >= first; --k) {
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
        const Index last = column;
        const bool stays_free = excepted_.test(column);
        if (!stays_free) {
            free_.reset(column);
            --free_count_;
        }
        if (!stays_free && witnessing_[column] > 0) {
            witness_bit_.for_each_at({matrix_.low_shifts(), column}, matrix_.kernels(),
                                     [&](Index u) {
                                         if (witness(u) == column) drop_witness(u);
                                     });
        }
        while (true) {
            const bool is_root = mate_bit_[t] == kNoBit;
            const Index released = mate(t);
            mate_bit_.set(t, column - matrix_.row(t).shift);
            owner_[column] = t;
            if (is_root) break;
            column = released;
            t = reached_from_[column];
        }
        if (stays_free) owner_[last] = kNone;
        return true;
    }

    const BitsetForward& forward_;
    const BitMatrix& matrix_;
    const BitArray& excepted_;
    ChosenBits mate_bit_;
    ChosenBits witness_bit_;
    std::vector<Index> owner_;
    std::vector<Index> witnessing_;
    std::vector<Index> reached_from_;
    std::vector<Index> unmatched_;
    std::vector<Index> queue_;
    BitArray unwitnessed_;
    BitArray unseen_;
    BitArray free_;
    BitArray all_;
    Random random_{0};
    std::array<Index, kFewFreeValues> few_free_{};
    Index free_count_ = 0;
    Index witness_count_ = 0;
};

}  // namespace bimodal::detail
