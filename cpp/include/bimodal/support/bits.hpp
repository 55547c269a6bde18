// Sets of small integers as machine words.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "bimodal/support/cpu.hpp"
#include "bimodal/support/integers.hpp"

namespace bimodal::detail {

using Word = std::uint64_t;
inline constexpr Index kWordBits = 64;
inline constexpr Word kAllBits = ~Word{0};

constexpr Index word_of(Index position) { return position >> 6; }
constexpr Index words_for(Index bit_count) { return word_of(bit_count + kWordBits - 1); }
constexpr Word bit_of(Index position) { return Word{1} << (position & 63); }
constexpr Word bits_from(Index position) { return kAllBits << (position & 63); }
constexpr Word bits_up_to(Index position) { return kAllBits >> (63 - (position & 63)); }
constexpr Word lowest_bit(Word word) { return word & (0 - word); }
constexpr bool at_most_one_bit(Word word) { return (word & (word - 1)) == 0; }

/// The 64 bits of two neighbouring words that start at `position` in the first.
constexpr Word straddle(Word first, Word second, Index position) {
    return (first >> (position & 63)) | ((second << 1) << (63 - (position & 63)));
}

/// Bit 0 changes places with bit 63, and so on.
constexpr Word reversed_bits(Word word) {
    Word mask = kAllBits;
    for (Index shift = kWordBits / 2; shift > 0; shift /= 2) {
        mask ^= mask << shift;
        word = ((word >> shift) & mask) | ((word & mask) << shift);
    }
    return word;
}

/// Both need a word that is not zero.
constexpr Index first_bit(Word word) { return trailing_zeros(word); }
constexpr Index last_bit(Word word) { return 63 - leading_zeros(word); }

inline Index count_bits(Word word) {
#if defined(BIMODAL_X86) && !defined(__POPCNT__)
    // Baseline x86-64 has no POPCNT, and the compiler's stand-in is a library call.
    if (active_instruction_set != InstructionSet::Portable) [[likely]]
        return static_cast<Index>(popcnt_instruction(word));
#endif
    return std::popcount(word);
}

/// The position of the set bit that has `rank` set bits below it.
constexpr Index nth_bit(Word word, Index rank) {
    for (; rank > 0; --rank) word &= word - 1;
    return first_bit(word);
}

/// The positions of a word's set bits, plus `base`, for a range-based `for`.
class Bits {
  public:
    explicit constexpr Bits(Word word, Index base = 0) : word_(word), base_(base) {}

    [[nodiscard]] constexpr Bits begin() const { return *this; }
    [[nodiscard]] static constexpr Bits end() { return Bits(0); }
    constexpr bool operator!=(const Bits& other) const { return word_ != other.word_; }
    constexpr Index operator*() const { return base_ + first_bit(word_); }
    constexpr void operator++() { word_ &= word_ - 1; }

  private:
    Word word_;
    Index base_;
};

class BitArray {
  public:
    BitArray() = default;

    /// Two spare words let `window` start at any position up to the end.
    explicit BitArray(Index bit_count, bool full = false) : words_(words_for(bit_count) + 2) {
        if (!full || bit_count == 0) return;
        std::fill_n(words_.begin(), words_for(bit_count), kAllBits);
        words_[word_of(bit_count - 1)] = bits_up_to(bit_count - 1);
    }

    [[nodiscard]] Index word_count() const { return length(words_) - 2; }
    [[nodiscard]] Word word(Index index) const { return words_[index]; }
    Word& word(Index index) { return words_[index]; }

    [[nodiscard]] bool test(Index at) const { return (words_[word_of(at)] & bit_of(at)) != 0; }
    void set(Index at) { words_[word_of(at)] |= bit_of(at); }
    void reset(Index at) { words_[word_of(at)] &= ~bit_of(at); }
    void clear() { std::fill(words_.begin(), words_.end(), 0); }

    /// The 64 bits that start at `from`, which need not be a multiple of 64.
    [[nodiscard]] Word window(Index from) const {
        return straddle(words_[word_of(from)], words_[word_of(from) + 1], from);
    }

    void reset_window(Index from, Word bits) {
        Word* pair = &words_[word_of(from)];
        pair[0] &= ~(bits << (from & 63));
        pair[1] &= ~((bits >> 1) >> (63 - (from & 63)));
    }

    [[nodiscard]] Index count() const {
        Index total = 0;
        for (const Word word : words_) total += count_bits(word);
        return total;
    }

    /// `visit` may reset the bit that it is given.
    template <class Visit>
    void for_each(Visit visit) const {
        for (Index index = 0; index < word_count(); ++index) {
            for (const Index at : Bits(words_[index], index * kWordBits)) visit(at);
        }
    }

  private:
    std::vector<Word> words_;
};

}  // namespace bimodal::detail
