// Element where the result is one word and the index a few, by masks that are worked out once.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "bimodal/constraints/extension/element.hpp"

namespace bimodal::detail {

class WordConstantElement final : public ConstantElement {
  public:
    static bool fits(const Store& store, const View& index, const View& result) {
        const Variable& position = store.variable(index.var);
        return index.var != result.var && store.one_word(result.var) &&
               position.representation <= Representation::Bitset &&
               position.word_count * (last_bit(store.variable(result.var).bits) + 1) <= kMostMasks;
    }

    WordConstantElement(const Store& store, const std::shared_ptr<const RankedValues>& array,
                        View index, View result)
        : ConstantElement(array, index, result),
          index_var_(index.var),
          result_var_(result.var),
          width_(last_bit(store.variable(result.var).bits) + 1),
          positions_(std::size_t{1} * width_ * store.variable(index.var).word_count) {
        store.watchdog().spend(static_cast<std::int64_t>(store.size(index)));
        store.for_each_value({index.var}, [&](Value x) {
            const Value entry = array->at(index.at(x));
            if (!store.contains(result, entry)) return;
            const auto at = static_cast<Index>(x - store.variable(index.var).base);
            const Value bit = *result.solve(entry) - store.variable(result.var).base;
            positions_[Value{word_of(at)} * width_ + bit] |= bit_of(at);
        });
    }

    bool propagate(Store& store) override {
        if (store.fixed(index_var_)) return ConstantElement::propagate(store);
        const Variable& index = store.variable(index_var_);
        const Variable& result = store.variable(result_var_);
        store.watchdog().spend(std::int64_t{index.word_count} * count_bits(result.bits));
        Word values = 0;
        for (Index k = 0; k < index.word_count; ++k) {
            const Word* const positions = &positions_[std::size_t{1} * k * width_];
            const Word own = index.words[std::ptrdiff_t{k} * index.stride];
            Word unsupported = own;
            for (const Index bit : Bits(own == 0 ? 0 : result.bits)) {
                unsupported &= ~positions[bit];
                values |= Word{(positions[bit] & own) != 0} << bit;
            }
            if (unsupported != 0 && !store.remove_bits(index_var_, k, unsupported)) return false;
        }
        if (!at_most_one_bit(values)) return store.keep_bits(result_var_, values);
        return store.assign(result_var_, result.base + first_bit(values)) && store.entailed();
    }

  private:
    static constexpr Index kMostMasks = 256;

    VarId index_var_;
    VarId result_var_;
    Index width_;
    // By word of the index and bit of the result: the bits that give it.
    std::vector<Word> positions_;
};

/// The index and the entries are one word each too. No entry is scaled, and the result may be
/// negated, as where a Boolean must differ from the one that it looks up.
class WordVariableElement final : public VariableElement {
  public:
    static bool fits(const Store& store, const Views& array, const View& index,
                     const View& result) {
        const auto is_word = [&](const View& term) {
            return store.one_word(term.var) && term.var != index.var;
        };
        return store.one_word(index.var) && is_word(result) && magnitude(result.scale) == 1 &&
               std::ranges::all_of(
                   array, [&](const View& term) { return term.scale == 1 && is_word(term); });
    }

    WordVariableElement(const Store& store, const Views& array, View index, View result)
        : VariableElement(array, index, result),
          index_var_(index.var),
          result_var_(result.var),
          is_negated_(result.scale < 0),
          entries_(last_bit(store.variable(index.var).bits) + 1) {
        const Wide origin =
            Wide{result.at(store.variable(result.var).base)} - (is_negated_ ? kWordBits - 1 : 0);
        for (const Index bit : Bits(store.variable(index.var).bits)) {
            const View& term = array[index.at(store.variable(index.var).base + bit)];
            const Variable& variable = store.variable(term.var);
            const Wide shift = origin - term.at(variable.base);
            if (shift <= -kWordBits || shift >= kWordBits) continue;
            entries_[bit] = {&variable.bits, static_cast<Index>(std::max<Wide>(shift, 0)),
                             static_cast<Index>(std::max<Wide>(-shift, 0))};
        }
    }

    bool propagate(Store& store) override {
        if (store.fixed(index_var_)) return VariableElement::propagate(store);
        const Word result = lined_up(store.variable(result_var_).bits);
        Word positions = 0;
        Word values = 0;
        for (const Index bit : Bits(store.variable(index_var_).bits)) {
            const Entry entry = entries_[bit];
            const Word shared = (*entry.bits >> entry.down << entry.up) & result;
            positions |= Word{shared != 0} << bit;
            values |= shared;
        }
        return values != 0 && store.keep_bits(index_var_, positions) &&
               store.keep_bits(result_var_, lined_up(values));
    }

  private:
    static constexpr Word kNoValues = 0;

    /// Between the bits of the result's variable and those of its values, either way.
    [[nodiscard]] Word lined_up(Word bits) const {
        return is_negated_ ? reversed_bits(bits) : bits;
    }

    /// With the shifts that line it up with the result.
    struct Entry {
        const Word* bits = &kNoValues;
        Index down = 0;
        Index up = 0;
    };

    VarId index_var_;
    VarId result_var_;
    bool is_negated_;
    std::vector<Entry> entries_;  // by the bit of the index
};

}  // namespace bimodal::detail
