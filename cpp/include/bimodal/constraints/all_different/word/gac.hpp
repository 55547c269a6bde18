// GAC where all the values of the constraint fit one word: no loop over words, and no trail.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "bimodal/constraints/all_different/word/forward.hpp"
#include "bimodal/constraints/all_different/word/hall_set.hpp"

namespace bimodal::detail {

/// Works on a copy of the competing terms, numbered from 0.
class WordGac : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    explicit WordGac(const WordForward& forward) : forward_(forward), terms_(forward.terms()) {}

    void subscribe(Subscription& subscription) override {
        for (const View& view : forward_.views()) subscription.watch(view, Event::Change);
    }

    bool propagate(Store& store) override {
        const Word unfixed = forward_.unfixed();
        // Two terms with two values each can prune only a third.
        if (at_most_one_bit(unfixed & (unfixed - 1))) return true;
        const Word escaping = forward_.exceptions() == 0 ? 0 : escapers(unfixed);
        const Index count = load(unfixed ^ escaping);
        if (count == kNone) return false;
        for (const Index k : Bits(filter(count))) {
            if (!terms_[term_of_[k]].narrow(store, domains_[k])) return false;
        }
        for (const Index t : Bits(escaping)) {
            if (!terms_[t].narrow(store, ~hall_values_)) return false;
        }
        return true;
    }

    bool explain(Explanation& why) override {
        return WordHallSet(why, forward_, last_mate_).explain();
    }

  private:
    using WordPerTerm = std::array<Word, kWordBits>;

    [[nodiscard]] Word escapers(Word terms) const {
        Word escaping = 0;
        for (const Index t : Bits(terms))
            escaping |= Word{(terms_[t].values() & forward_.exceptions()) != 0} << t;
        return escaping;
    }

    /// Copies the terms and matches them, keeping what is left of the last matching.
    /// Returns how many there are, or kNone if they cannot be matched.
    Index load(Word terms) {
        Index count = 0;
        Word matched = 0;
        Word unmatched = 0;
        for (const Index t : Bits(terms)) {
            const Word values = domains_[count] = terms_[t].values();
            const Word mate = mates_[count] = last_mate_[t] & values & ~matched;
            matched |= mate;
            unmatched |= Word{mate == 0} << count;
            term_of_[count++] = static_cast<Slot>(t);
        }
        matched_ = matched;
        for (const Index k : Bits(unmatched)) {
            const Word free = domains_[k] & ~matched_;
            if (free != 0) {
                take_free(k, free);
            } else if (!augment(k, count)) {
                return kNone;
            }
        }
        return count;
    }

    Word rematch(Index k, Word mate) {
        return std::exchange(mates_[k], last_mate_[term_of_[k]] = mate);
    }

    /// Takes the highest, which a search from the least value wants last. Returns the old mate.
    Word take_free(Index k, Word free) {
        matched_ |= bit_of(last_bit(free));
        return rematch(k, bit_of(last_bit(free)));
    }

    /// Breadth-first, a whole layer at a time. The path is found afterwards, from its end.
    bool augment(Index root, Index count) {
        Word seen = 0;
        Index depth = 0;
        layers_[0] = bit_of(root);
        for (Word fresh = domains_[root]; fresh != 0; fresh &= ~seen) {
            Word layer = 0;
            for (Index k = 0; k < count; ++k) layer |= Word{(mates_[k] & fresh) != 0} << k;
            seen |= std::exchange(fresh, 0);
            for (const Index k : Bits(layer)) {
                fresh |= domains_[k];
                if ((fresh & ~matched_) == 0) continue;
                for (Word released = take_free(k, fresh & ~matched_); depth >= 0; --depth) {
                    Word takers = layers_[depth];
                    while ((domains_[first_bit(takers)] & released) == 0) takers &= takers - 1;
                    released = rematch(first_bit(takers), released);
                }
                return true;
            }
            layers_[++depth] = layer;
        }
        return false;
    }

    /// Returns the terms that lost a value.
    Word filter(Index count) {
        const Word all = count == 0 ? 0 : bits_up_to(count - 1);
        const Word closed = cannot_reach(all, ~matched_);
        hall_values_ = closed == all ? matched_ : mates_of(closed);
        return closed == 0 ? 0 : strip(all ^ closed, hall_values_) | split(closed);
    }

    [[nodiscard]] Word mates_of(Word terms) const {
        Word mates = 0;
        for (const Index k : Bits(terms)) mates |= mates_[k];
        return mates;
    }

    /// Those of the terms that have no path to one of the values.
    [[nodiscard]] Word cannot_reach(Word terms, Word values) const {
        return left_dry(terms, values, domains_, mates_);
    }

    /// Those of the terms to which there is no path from one of the values.
    [[nodiscard]] Word not_reached(Word terms, Word values) const {
        return left_dry(terms, values, mates_, domains_);
    }

    /// Floods from the values: a term is entered by one of its `inlets`, and left by its `outlets`.
    static Word left_dry(Word terms, Word values, const WordPerTerm& inlets,
                         const WordPerTerm& outlets) {
        for (Word before = 0; terms != before && terms != 0;) {
            before = terms;
            for (const Index k : Bits(terms)) {
                const Word entered = 0 - Word{(inlets[k] & values) != 0};
                values |= outlets[k] & entered;
                terms ^= bit_of(k) & entered;
            }
        }
        return terms;
    }

    Word strip(Word terms, Word values) {
        Word changed = 0;
        for (const Index k : Bits(terms)) {
            changed |= Word{(domains_[k] & values) != 0} << k;
            domains_[k] &= ~values;
        }
        return changed;
    }

    /// Cuts a Hall set into its components.
    Word split(Word hall) {
        Word changed = 0;
        Index waiting = 0;
        for (layers_[waiting++] = hall; waiting > 0;) {
            const Word part = layers_[--waiting];
            const Index pivot = first_bit(part);
            Word rest = not_reached(part ^ bit_of(pivot), domains_[pivot]);
            const bool rest_is_connected = rest == 0;
            if (rest_is_connected) rest = part ^ cannot_reach(part ^ bit_of(pivot), mates_[pivot]);
            const Word inner = part ^ rest;
            if (inner == 0) continue;
            changed |= strip(rest, mates_of(inner));
            if (!at_most_one_bit(inner)) layers_[waiting++] = inner;
            if (!rest_is_connected && !at_most_one_bit(rest)) layers_[waiting++] = rest;
        }
        return changed;
    }

    using Slot = std::uint16_t;  // not a byte, which the compiler must assume may alias anything

    const WordForward& forward_;
    const WordForward::Term* terms_;

    WordPerTerm last_mate_{};  // by the constraint's own numbering

    // Of one run.
    Word matched_ = 0;
    Word hall_values_ = 0;
    std::array<Slot, kWordBits> term_of_{};
    std::array<Word, kWordBits + 1> layers_{};  // sets of terms
    WordPerTerm domains_{};
    WordPerTerm mates_{};  // one bit each
};

}  // namespace bimodal::detail
