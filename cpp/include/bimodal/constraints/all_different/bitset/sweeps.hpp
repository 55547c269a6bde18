// Cheap proofs that a bitset AllDifferent has nothing to prune. Each may give up; none may err.
#pragma once

#include <vector>

#include "bimodal/constraints/all_different/bitset/matching.hpp"

namespace bimodal::detail {

class BitsetSweeps {
  public:
    BitsetSweeps(const BitMatrix& matrix, const BitsetMatching& matching)
        : matrix_(matrix),
          matching_(matching),
          columns_(matrix.column_count()),
          terms_(matrix.row_count()),
          reached_(matrix.row_count() + 1),
          unreached_(columns_.word_count()),
          aligned_(matrix.aligned()) {}

    /// Whether the term gets to `column` through the owner of one of its other values.
    [[nodiscard]] bool bypasses(Index t, Index column) const {
        const BitMatrix::Row& row = matrix_.row(t);
        for (Index k = row.word_count - 1; k >= 0; --k) {
            for (const Index own : Bits(row.word(k), row.shift + k * kWordBits)) {
                const Index owner = matching_.owner(own);
                if (owner == kNone || matrix_.row(owner).has(column)) return true;
            }
        }
        return false;
    }

    /// Takes out of `terms` those that are seen to reach a value which none of them owns.
    /// Returns how many stay.
    Index drop_escapers(BitArray& terms) {
        pending_.clear();
        terms.for_each([&](Index t) { pending_.push_back(t); });
        if (pending_.empty()) return 0;
        columns_.clear();
        for (const Index t : pending_) columns_.set(matching_.mate(t));
        // Long chains would take a round a link; they are left to Tarjan.
        for (Index round = 0, before = 0; round < kMaxRounds && before != length(pending_);
             ++round) {
            before = length(pending_);
            std::erase_if(pending_, [&](Index t) {
                if (!has_value_outside(t, columns_)) return false;
                columns_.reset(matching_.mate(t));
                terms.reset(t);
                return true;
            });
        }
        return length(pending_);
    }

    /// `values` are the mates of `terms`, and hold all their domains.
    bool strongly_connected(const BitArray& terms, const BitArray& values) {
        Index fullest = 0;
        Index count = 0;
        for (Index k = 0, most = 0; k < values.word_count(); ++k) {
            const Index here = count_bits(values.word(k));
            count += here;
            if (here >= most) fullest = k;
            most = std::max(most, here);
        }
        if (count <= 1) return true;
        const Index pivot = fullest * kWordBits + first_bit(values.word(fullest));
        if (!(aligned_ ? reaches_all_aligned(pivot, values) : reaches_all(pivot, values, count)))
            return false;
        terms_ = terms;
        terms_.reset(matching_.owner(pivot));
        if (aligned_) drop_those_near(pivot, values.word(fullest));
        return drop_escapers(terms_) == 0;
    }

    [[nodiscard]] bool has_value_outside(Index t, const BitArray& columns) const {
        const BitMatrix::Row& row = matrix_.row(t);
        matrix_.watchdog().spend(row.word_count);
        const auto [first, end] = matrix_.live_words(row);
        for (Index k = end - 1; k >= first; --k) {
            if ((row.word(k) & ~columns.window(row.shift + k * kWordBits)) != 0) return true;
        }
        return false;
    }

  private:
    static constexpr Index kMaxRounds = 12;

    /// Some of the 64 columns that start at `from`.
    struct Batch {
        Index from;
        Word bits;
    };

    [[nodiscard]] const BitMatrix::Row& owner_of_first(Batch batch) const {
        return matrix_.row(matching_.owner(batch.from + first_bit(batch.bits)));
    }

    /// Finds which values in the pivot's word reach it. Then one vector pass over that word
    /// settles every term that has one of them.
    void drop_those_near(Index pivot, Word candidates) {
        const Index k = word_of(pivot);
        Word reaching = bit_of(pivot);
        for (Index round = 0; round < 2; ++round) {
            for (const Index bit : Bits(candidates & ~reaching)) {
                const Word word = matrix_.row(matching_.owner(k * kWordBits + bit)).word(k);
                reaching |= Word{(word & reaching) != 0} << bit;
            }
        }
        for (Index chunk = 0; chunk < terms_.word_count(); ++chunk) {
            Word& lanes = terms_.word(chunk);
            lanes &= ~matrix_.lanes_meeting(chunk, lanes, k, reaching);
        }
    }

    /// Reads only the words in which values are left to reach, and has no branch on their bits.
    bool reaches_all_aligned(Index pivot, const BitArray& values) {
        columns_ = values;
        columns_.reset(pivot);
        Index left = 0;
        for (Index k = 0; k < columns_.word_count(); ++k) {
            unreached_[left] = {k * kWordBits, columns_.word(k)};
            left += columns_.word(k) != 0 ? 1 : 0;
        }
        Batch current{pivot, 1};
        for (Index head = 0, tail = 0; left > 0; current.bits &= current.bits - 1) {
            if (current.bits == 0) {
                if (head == tail) return false;
                current = reached_[head++];
            }
            const BitMatrix::Row row = owner_of_first(current);
            const Index count = std::exchange(left, 0);
            for (Index k = 0; k < count; ++k) {
                const auto [from, wanted] = unreached_[k];
                const Word fresh = row.word(word_of(from)) & wanted;
                reached_[tail] = {from, fresh};
                tail += fresh != 0 ? 1 : 0;
                unreached_[left] = {from, wanted ^ fresh};
                left += wanted != fresh ? 1 : 0;
            }
        }
        return true;
    }

    /// A bimodal breadth-first search: by words while many values are left, then by a list.
    bool reaches_all(Index pivot, const BitArray& values, Index count) {
        columns_ = values;
        columns_.reset(pivot);
        reached_[0] = {pivot, 1};
        Index left = count - 1;
        Index head = 0;
        Index tail = 1;
        const auto next_row = [&]() -> const BitMatrix::Row* {
            if (head == tail) return nullptr;
            Batch& batch = reached_[head];
            const BitMatrix::Row& row = owner_of_first(batch);
            batch.bits &= batch.bits - 1;
            head += batch.bits == 0 ? 1 : 0;
            return &row;
        };
        while (left > matrix_.row(0).word_count) {
            const BitMatrix::Row* row = next_row();
            if (row == nullptr) return false;
            for (Index k = 0; k < row->word_count; ++k) {
                const Index from = row->shift + k * kWordBits;
                const Word fresh = row->word(k) & columns_.window(from);
                if (fresh == 0) continue;
                columns_.reset_window(from, fresh);
                reached_[tail++] = {from, fresh};
                left -= count_bits(fresh);
            }
        }
        pending_.clear();
        columns_.for_each([&](Index column) { pending_.push_back(column); });
        while (!pending_.empty()) {
            const BitMatrix::Row* row = next_row();
            if (row == nullptr) return false;
            std::erase_if(pending_, [&](Index column) {
                if (!row->has(column)) return false;
                reached_[tail++] = {column, 1};
                return true;
            });
        }
        return true;
    }

    const BitMatrix& matrix_;
    const BitsetMatching& matching_;
    BitArray columns_;
    BitArray terms_;
    std::vector<Index> pending_;
    std::vector<Batch> reached_;
    std::vector<Batch> unreached_;
    bool aligned_;
};

}  // namespace bimodal::detail
