// A dense domain as bits.
#pragma once

#include <cstddef>

#include "bimodal/engine/trail.hpp"
#include "bimodal/engine/variable.hpp"

namespace bimodal::detail {

/// The three representations share this interface. Arguments lie within the variable's bounds,
/// `at_or_above` and `at_or_below` are asked only when an answer exists, and the store keeps the
/// bounds and the size.
class BitsetDomain {
  public:
    explicit BitsetDomain(const Variable& variable) : variable_(variable) {}

    [[nodiscard]] bool contains(Value value) const {
        return (word(word_of(bit(value))) & bit_of(bit(value))) != 0;
    }

    [[nodiscard]] Value at_or_above(Value value) const {
        Index index = word_of(bit(value));
        Word bits = word(index) & bits_from(bit(value));
        while (bits == 0) bits = word(++index);
        return value_at(index, first_bit(bits));
    }

    [[nodiscard]] Value at_or_below(Value value) const {
        Index index = word_of(bit(value));
        Word bits = word(index) & bits_up_to(bit(value));
        while (bits == 0) bits = word(--index);
        return value_at(index, last_bit(bits));
    }

    /// The value at `rank` in some fixed order of the domain.
    [[nodiscard]] Value nth(Size rank) const {
        auto left = static_cast<Index>(rank);
        Index index = word_of(bit(variable_.min));
        for (; count_bits(word(index)) <= left; ++index) left -= count_bits(word(index));
        return value_at(index, nth_bit(word(index), left));
    }

    [[nodiscard]] ValueCursor start() const {
        const Index index = word_of(bit(variable_.min));
        return {word(index), index};
    }

    bool next(ValueCursor& cursor, Value& value) const {
        while (cursor.bits == 0) {
            if (cursor.position >= word_of(bit(variable_.max))) return false;
            cursor.bits = word(static_cast<Index>(++cursor.position));
        }
        value = value_at(static_cast<Index>(cursor.position), first_bit(cursor.bits));
        cursor.bits &= cursor.bits - 1;
        return true;
    }

    /// The 64 bits from bit `from`, which may lie outside the domain.
    [[nodiscard]] Word window(Index from) const {
        const auto word_or_zero = [&](Index index) {
            return index >= 0 && index < variable_.word_count ? word(index) : 0;
        };
        return straddle(word_or_zero(word_of(from)), word_or_zero(word_of(from) + 1), from);
    }

    /// Returns how many values went.
    Size erase(Range range, Trail& trail) const {
        const Index last = word_of(bit(range.high));
        Word mask = bits_from(bit(range.low));
        Size erased = 0;
        for (Index index = word_of(bit(range.low)); index <= last; ++index, mask = kAllBits) {
            if (index == last) mask &= bits_up_to(bit(range.high));
            const Word hit = word(index) & mask;
            if (hit == 0) continue;
            trail.set(word(index), word(index) ^ hit);
            erased += count_bits(hit);
        }
        return erased;
    }

    void erase_bits(Index index, Word gone, Trail& trail) const {
        trail.set(word(index), word(index) ^ gone);
    }

    void keep_only(Value value, Trail& trail) const {
        const Index last = word_of(bit(variable_.max));
        const Index home = word_of(bit(value));
        for (Index index = word_of(bit(variable_.min)); index <= last; ++index) {
            if (const Index full = full_words_from(index, index <= home ? home : last + 1);
                full > 0) {
                trail.clear_full_words(&word(index), full, variable_.stride);
                index += full - 1;
                continue;
            }
            const Word kept = index == home ? bit_of(bit(value)) : 0;
            if (word(index) != kept) trail.set(word(index), kept);
        }
    }

  private:
    /// How many words in a row are all ones, up to `end`; or 0 if there is no room for many.
    [[nodiscard]] Index full_words_from(Index first, Index end) const {
        constexpr Index kMany = 32;
        if (end - first < kMany) return 0;
        Index count = 0;
        while (first + count < end && word(first + count) == kAllBits) ++count;
        return count;
    }

    [[nodiscard]] Index bit(Value value) const {
        return static_cast<Index>(value - variable_.base);
    }

    [[nodiscard]] Word& word(Index index) const {
        return variable_.words[std::ptrdiff_t{index} * variable_.stride];
    }

    [[nodiscard]] Value value_at(Index index, Index bit) const {
        return variable_.base + (index * kWordBits + bit);
    }

    const Variable& variable_;
};

}  // namespace bimodal::detail
