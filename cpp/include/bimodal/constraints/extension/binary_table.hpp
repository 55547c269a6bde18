// Two variables form one of the listed pairs: the partners of each value are a bitset.
#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// By the values of one variable, from its least: their partners among the bits of the other.
struct Partners {
    Index word_count = 0;
    std::vector<Word> words;
};

/// It cannot explain itself, so it is only for an engine that does not learn.
class BinaryTable final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;
    static constexpr Index kMostWords = 32;

    static bool fits(const Store& store, const View& term) {
        const Variable& own = store.variable(term.var);
        return !store.fixed(term) && own.representation <= Representation::Bitset &&
               own.word_count <= kMostWords;
    }

    /// `rows` holds pairs of the terms' values. `side` says which of a pair is that of `from`.
    static Partners partners_of(const Store& store, const View& from, const View& to,
                                std::span<const Value> rows, Index side) {
        const Variable& source = store.variable(from.var);
        const Variable& target = store.variable(to.var);
        Partners partners{
            target.word_count,
            std::vector<Word>(std::size_t{kWordBits} * source.word_count * target.word_count)};
        store.watchdog().spend(std::ssize(rows) + std::ssize(partners.words));
        const auto bit_in = [](const Variable& variable, std::optional<Value> value) {
            const Wide bit = value ? Wide{*value} - variable.base : -1;
            return bit >= 0 && bit < Wide{kWordBits} * variable.word_count ? static_cast<Index>(bit)
                                                                           : kNone;
        };
        for (; !rows.empty(); rows = rows.subspan(2)) {
            const Index own = bit_in(source, from.solve(rows[side]));
            const Index other = bit_in(target, to.solve(rows[1 - side]));
            if (own != kNone && other != kNone)
                partners.words[own * target.word_count + word_of(other)] |= bit_of(other);
        }
        return partners;
    }

    /// It prunes `to` at each such event of `from`. A table is two of these.
    BinaryTable(VarId from, VarId to, std::shared_ptr<const Partners> partners, Event event)
        : from_(from), to_(to), event_(event), partners_(std::move(partners)) {}

    void subscribe(Subscription& subscription) override { subscription.watch(View{from_}, event_); }

    /// Stops as soon as every value has a partner, which with many values is soon.
    bool propagate(Store& store) override {
        const Index count = partners_->word_count;
        const Variable& source = store.variable(from_);
        const BitsetDomain target(store.variable(to_));
        std::array<Word, kMostWords> lone;  // NOLINT(*-member-init): only `count` are used
        for (Index k = 0; k < count; ++k) lone[k] = target.window(k * kWordBits);
        for (Index w = 0; w < source.word_count; ++w) {
            const Word values = BitsetDomain(source).window(w * kWordBits);
            store.watchdog().spend(count_bits(values) * count / 4);
            for (const Index bit : Bits(values, w * kWordBits)) {
                const Word* const partners = &partners_->words[std::size_t{1} * bit * count];
                Word any = 0;
                for (Index k = 0; k < count; ++k) any |= lone[k] &= ~partners[k];
                if (any == 0) return true;
            }
        }
        for (Index k = 0; k < count; ++k) {
            if (!store.remove_bits(to_, k, lone[k])) return false;
        }
        return true;
    }

  private:
    VarId from_;
    VarId to_;
    Event event_;
    std::shared_ptr<const Partners> partners_;
};

}  // namespace bimodal::detail
