// Many bitset terms seen as one term-by-value matrix, and the removal of a value from all of them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "bimodal/engine/kernels.hpp"
#include "bimodal/engine/store.hpp"

namespace bimodal::detail {

/// A view over the store's own words. Columns count up from the least value that has a bit.
/// The terms are bitsets, unscaled, and over distinct variables.
class BitMatrix final : public Undoable {
  public:
    struct Row {
        Word* words;
        Value base;  // the variable's value at bit 0
        Index stride;
        Index word_count;
        Index shift;  // the column of bit 0
        VarId var;

        [[nodiscard]] Word& word(Index index) const {
            return words[std::ptrdiff_t{index} * stride];
        }

        [[nodiscard]] bool has_bit(Index bit) const {
            return (word(word_of(bit)) & bit_of(bit)) != 0;
        }

        [[nodiscard]] bool spans(Index bit) const {
            return static_cast<unsigned>(bit) < static_cast<unsigned>(word_count * kWordBits);
        }

        [[nodiscard]] bool has(Index column) const {
            return spans(column - shift) && has_bit(column - shift);
        }
    };

    /// The words `first` to `end - 1` of a row.
    struct Words {
        Index first;
        Index end;
    };

    BitMatrix(Store& store, std::span<const View> terms) : store_(store) {
        const auto origin_of = [&](const View& term) {
            return term.at(store.variable(term.var).base);
        };
        origin_ = kMaxValue;
        for (const View& term : terms) origin_ = std::min(origin_, origin_of(term));
        rows_.reserve(terms.size());
        shifts_.reserve(terms.size());
        for (const View& term : terms) {
            const Variable& variable = store.variable(term.var);
            const auto shift = static_cast<Index>(origin_of(term) - origin_);
            rows_.push_back({variable.words, variable.base, variable.stride, variable.word_count,
                             shift, term.var});
            shifts_.push_back(static_cast<LowBits>(shift));
            column_count_ = std::max(column_count_, shift + variable.word_count * kWordBits);
            live_end_ = std::max<Reversible>(live_end_, variable.word_count);
        }
        for (Index first = 0; first < row_count(); first += kWordBits) {
            chunks_.push_back(describe(rows(first)));
        }
    }

    [[nodiscard]] Index row_count() const { return length(rows_); }
    [[nodiscard]] Index column_count() const { return column_count_; }
    [[nodiscard]] Value origin() const { return origin_; }  // the value of column 0
    [[nodiscard]] const Row& row(Index t) const { return rows_[t]; }
    [[nodiscard]] const LowBits* low_shifts() const { return shifts_.data(); }
    [[nodiscard]] const Kernels& kernels() const { return kernels_; }
    [[nodiscard]] Watchdog& watchdog() const { return store_.watchdog(); }

    /// Between the values of row t's variable and the columns.
    [[nodiscard]] Index column_of(Index t, Value x) const {
        return static_cast<Index>(x - rows_[t].base) + rows_[t].shift;
    }

    [[nodiscard]] Value value_at(Index t, Index column) const {
        return rows_[t].base + (column - rows_[t].shift);
    }

    /// Where a row has its bits, if it was among those given to each `narrow_live_words` so far.
    [[nodiscard]] Words live_words(const Row& row) const {
        return {static_cast<Index>(live_first_),
                std::min(row.word_count, static_cast<Index>(live_end_))};
    }

    /// A search that takes values in order empties the words at one end of all rows.
    void narrow_live_words(const BitArray& chosen) {
        Trail& trail = store_.trail();
        while (live_end_ - live_first_ > 1 && is_empty_in(chosen, live_first_))
            trail.set(live_first_, live_first_ + 1);
        while (live_end_ - live_first_ > 1 && is_empty_in(chosen, live_end_ - 1))
            trail.set(live_end_, live_end_ - 1);
    }

    /// Whether word k of all rows holds the same columns.
    [[nodiscard]] bool aligned() const {
        return std::all_of(rows_.begin(), rows_.end(), [&](const Row& row) {
            return row.shift == 0 && row.word_count == rows_[0].word_count;
        });
    }

    /// For aligned rows: which of the chunk's `lanes` share a bit with `mask` in word `index`.
    [[nodiscard]] Word lanes_meeting(Index chunk, Word lanes, Index index, Word mask) const {
        const Row* row = rows(chunk * kWordBits).data();
        if (vectorises(chunks_[chunk], lanes)) {
            return kernels_.lanes_meeting(&row->word(index), lanes, mask);
        }
        Word met = 0;
        for (const Index k : Bits(lanes)) met |= Word{(row[k].word(index) & mask) != 0} << k;
        return met;
    }

    /// From now on `remove_column` need not wake the `listeners`: the caller tells those itself,
    /// once for all rows. The other watchers are copied here, where one pass finds them side by
    /// side.
    void silence(std::span<const PropagatorId> listeners) {
        relay_starts_.assign(1, 0);
        for (Index t = 0; t < row_count(); ++t) {
            Chunk& chunk = chunks_[word_of(t)];
            if (!store_.variable(rows_[t].var).tight) {
                chunk.tight &= ~bit_of(t);
                for (const Watcher& watcher : store_.eager_watchers(rows_[t].var)) {
                    if (std::ranges::find(listeners, watcher.propagator) != listeners.end())
                        continue;
                    relays_.push_back({watcher, store_.inbox_of(watcher)});
                    chunk.relayed |= bit_of(t);
                }
            }
            relay_starts_.push_back(length(relays_));
        }
    }

    /// Removes a column from the chosen rows, for one trail entry and one bit a row.
    bool remove_column(Index column, const BitArray& chosen) {
        const std::size_t logged = log_.size();
        Word silent_hits = 0;
        to_finish_.clear();
        for (Index c = 0; c < length(chunks_); ++c) {
            if (chosen.word(c) == 0) continue;
            const Cleared cleared = clear(c, chosen.word(c), column);
            if (cleared.hit == 0) continue;
            log_.push({cleared.hit, c, column});
            const Word loud = (cleared.hit & chunks_[c].tight) | cleared.dwindled;
            if (loud != 0) to_finish_.push({loud, c, column});
            const Word silent = cleared.hit ^ loud;
            for (const Index t : Bits(silent & chunks_[c].relayed, c * kWordBits)) relay(t, column);
            silent_hits |= silent;
        }
        was_silent_ = silent_hits != 0;
        if (log_.size() == logged) return true;
        if (store_.trail().depth() == 0) {
            log_.clear();
        } else {
            pass_starts_.push(logged);
            store_.trail().record(*this);
        }
        for (const Hits& hits : to_finish_) {
            for (const Index t : hits.rows()) {
                if (!store_.finish_removal(rows_[t].var, value_at(t, column))) return false;
            }
        }
        return true;
    }

    /// Whether the last removal changed a row without waking the listeners.
    [[nodiscard]] bool last_removal_was_silent() const { return was_silent_; }

    void undo() override {
        Size* sizes = store_.sizes();
        log_.unwind(pass_starts_.pop(), [&](const Hits hits) {
            for (const Index t : hits.rows()) {
                const Row& row = rows_[t];
                row.word(word_of(hits.column - row.shift)) |= bit_of(hits.column - row.shift);
                ++sizes[row.var];
            }
        });
    }

  private:
    /// 64 rows. They are regular if their words are neighbours and their shifts step by -1, 0 or 1.
    struct Chunk {
        bool regular = true;
        Index step = 0;
        Word tight = kAllBits;  // rows whose bounds must be kept
        Word relayed = 0;
    };

    /// The rows of one chunk that lost a column.
    struct Hits {
        Word lanes;
        Index chunk;
        Index column;

        [[nodiscard]] Bits rows() const { return Bits(lanes, chunk * kWordBits); }
    };

    struct Relay {
        Watcher watcher;
        Inbox* inbox;
    };

    [[nodiscard]] std::span<const Row> rows(Index first) const {
        return std::span(rows_).subspan(first, std::min(kWordBits, row_count() - first));
    }

    static Chunk describe(std::span<const Row> rows) {
        Chunk chunk;
        if (rows.size() > 1) chunk.step = rows[1].shift - rows[0].shift;
        chunk.regular = magnitude(chunk.step) <= 1 && rows[0].stride >= length(rows);
        for (Index k = 1; k < length(rows) && chunk.regular; ++k) {
            chunk.regular = rows[k].words == rows[k - 1].words + 1 &&
                            rows[k].var == rows[0].var + k &&
                            rows[k].shift == rows[k - 1].shift + chunk.step;
        }
        return chunk;
    }

    [[nodiscard]] bool is_empty_in(const BitArray& chosen, Reversible word) const {
        const auto index = static_cast<Index>(word);
        for (Index c = 0; c < length(chunks_); ++c) {
            for (const Index t : Bits(chosen.word(c), c * kWordBits)) {
                if (index < rows_[t].word_count && rows_[t].word(index) != 0) return false;
            }
        }
        return true;
    }

    void relay(Index t, Index column) {
        for (Index k = relay_starts_[t]; k < relay_starts_[t + 1]; ++k) {
            const auto& [watcher, inbox] = relays_[k];
            if (inbox != nullptr && inbox->tolerance > 0) {
                --inbox->tolerance;
            } else {
                store_.tell(watcher, value_at(t, column));
            }
        }
    }

    static bool vectorises(const Chunk& chunk, Word lanes) {
        return chunk.regular && count_bits(lanes) > 4;
    }

    Cleared clear(Index c, Word lanes, Index column) {
        const Row* first = rows(c * kWordBits).data();
        return vectorises(chunks_[c], lanes)
                   ? clear_regular(*first, lanes, {column - first->shift, -chunks_[c].step})
                   : clear_one_by_one(first, lanes, column);
    }

    Cleared clear_one_by_one(const Row* rows, Word lanes, Index column) {
        Cleared result;
        Size* sizes = store_.sizes();
        SizeFloors& floors = store_.size_floors();
        for (const Index k : Bits(lanes)) {
            const Row& row = rows[k];
            const Index bit = column - row.shift;
            if (!row.spans(bit)) continue;
            Word& word = row.word(word_of(bit));
            const Word hit = (word >> (bit & 63)) & 1;
            word &= ~bit_of(bit);
            const Size size = sizes[row.var] -= hit;
            floors.note_size(row.var, size);
            result.hit |= hit << k;
            result.dwindled |= (size <= 1 ? hit : 0) << k;
        }
        return result;
    }

    /// A diagonal of 64 lanes crosses from one word into the next at most once.
    Cleared clear_regular(const Row& first, Word lanes, Diagonal bits) {
        Cleared result;
        const Words live = live_words(first);
        const auto clear_in = [&](Index index, Word part) {
            if (part == 0 || index < live.first || index >= live.end) return;
            const Cleared cleared =
                kernels_.clear_bits(&first.word(index), store_.sizes() + first.var, part,
                                    {bits.first - index * kWordBits, bits.step});
            result.hit |= cleared.hit;
            result.dwindled |= cleared.dwindled;
        };
        const Index room = bits.step == 0 ? 63 : bits.step > 0 ? ~bits.first & 63 : bits.first & 63;
        clear_in(word_of(bits.first), lanes & bits_up_to(room));
        clear_in(word_of(bits.first) + bits.step, lanes & ~bits_up_to(room));
        if (result.hit != 0) {
            const VarId low = first.var + first_bit(result.hit);
            const VarId high = first.var + last_bit(result.hit);
            store_.size_floors().note_removal_near(low);
            if (word_of(high) != word_of(low)) store_.size_floors().note_removal_near(high);
        }
        return result;
    }

    Store& store_;
    Kernels kernels_ = kernels_for();
    std::vector<Row> rows_;
    std::vector<LowBits> shifts_;
    std::vector<Chunk> chunks_;
    std::vector<Relay> relays_;
    std::vector<Index> relay_starts_;
    Stack<Hits> log_;
    Stack<std::size_t> pass_starts_;
    Stack<Hits> to_finish_;  // of one removal: the rows whose watchers the store has to tell
    Value origin_ = 0;
    Reversible live_first_ = 0;
    Reversible live_end_ = 0;
    Index column_count_ = 0;
    bool was_silent_ = false;
};

}  // namespace bimodal::detail
