// Proofs by counting that a dense AllDifferent has no Hall set, and will have none for a while.
#pragma once

#include <algorithm>
#include <array>
#include <cstddef>
#include <span>
#include <vector>

#include "bimodal/constraints/all_different/bitset/forward.hpp"

namespace bimodal::detail {

/// The least number of the words that have a bit, among the `positions`. The words are used up.
inline Index least_column_count(std::span<Word> words, Word positions) {
    // All 64 counts are formed at once, a binary digit a round: two words and the digit so far add
    // up to the digit and one word of the next round.
    std::array<Word, 32> digits;
    Index width = 0;
    for (std::size_t count = words.size(); count > 0; count /= 2) {
        Word digit = count % 2 == 1 ? words[count - 1] : 0;
        for (std::size_t k = 0; k < count / 2; ++k) {
            const Word either = words[2 * k] ^ words[2 * k + 1];
            words[k] = (words[2 * k] & words[2 * k + 1]) | (either & digit);
            digit ^= either;
        }
        digits[width++] = digit;
    }
    Index least = 0;
    while (width > 0) {
        const Word lower = positions & ~digits[--width];
        positions = lower != 0 ? lower : positions;
        least = 2 * least + (lower != 0 ? 0 : 1);
    }
    return least;
}

/// A Hall set of s terms among m values is a block of s by m - s missing pairs. Each proof returns
/// how many more pairs may go with no such block arising, or a negative number.
class Density {
  public:
    /// The rows are aligned, and `values` holds all that they have.
    Density(const BitsetForward& forward, const BitArray& values, const Store& store)
        : forward_(forward), values_(values), store_(store), term_count_(forward.unfixed_count()) {
        for (Index k = 0; k < values.word_count(); ++k) value_count_ += count_bits(live_values(k));
    }

    /// The least block has m - 1 pairs. It gives up soon, if it does.
    [[nodiscard]] Index spare_by_total() const {
        if (value_count_ < term_count_) return -1;
        const BitArray& unfixed = forward_.unfixed();
        Index spare = value_count_ - 2;
        for (Index k = 0; k < unfixed.word_count(); ++k) {
            for (const Index t : Bits(unfixed.word(k), k * kWordBits)) {
                spare -= value_count_ - size_of(t);
                if (spare < 0) return spare;
            }
        }
        return spare;
    }

    /// Every term has so many values and every value so many terms that each block holds some
    /// pairs. It reads all words, and works while about half of the pairs are left.
    [[nodiscard]] Index spare_by_degrees(std::vector<Word>& scratch) const {
        if (value_count_ < term_count_) return -1;
        Index fewest_values = value_count_;
        forward_.unfixed().for_each(
            [&](Index t) { fewest_values = std::min(fewest_values, size_of(t)); });
        if (2 * fewest_values <= value_count_) return -1;
        const Index fewest_terms = fewest_terms_of_a_value(scratch);
        // A block of s terms holds s * (fewest_values - s) pairs or more, and one of r values
        // r * (fewest_terms - r). With s + r = m, one of the two is positive.
        if (fewest_values + fewest_terms <= value_count_) return -1;
        return std::min(fewest_values, fewest_terms) - 2;
    }

  private:
    [[nodiscard]] Word live_values(Index k) const {
        return values_.word(k) & ~forward_.taken().word(k);
    }

    [[nodiscard]] Index size_of(Index t) const {
        return static_cast<Index>(store_.size(forward_.matrix().row(t).var));
    }

    [[nodiscard]] Index fewest_terms_of_a_value(std::vector<Word>& words) const {
        words.resize(term_count_);
        Index fewest = term_count_;
        for (Index k = 0; k < values_.word_count(); ++k) {
            if (live_values(k) == 0) continue;
            store_.watchdog().spend(term_count_);
            Word* next = words.data();
            forward_.unfixed().for_each(
                [&](Index t) { *next++ = forward_.matrix().row(t).word(k); });
            fewest = std::min(fewest, least_column_count(words, live_values(k)));
        }
        return fewest;
    }

    const BitsetForward& forward_;
    const BitArray& values_;
    const Store& store_;
    Index term_count_;
    Index value_count_ = 0;
};

}  // namespace bimodal::detail
