// GAC where all the values of the constraint fit one word: no loop over words, and no trail.
#pragma once

#include <array>

#include "bimodal/constraints/all_different/word_forward.hpp"

namespace bimodal::detail {

class WordGac final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    explicit WordGac(const WordForward& forward) : forward_(forward), terms_(forward.terms()) {}

    void subscribe(Subscription& subscription) override {
        forward_.watch_all(subscription, Event::Change);
    }

    bool propagate(Store& store) override {
        const Word unfixed = forward_.unfixed();
        if (!may_hold_hall_set(unfixed)) return true;
        Word competing = unfixed;
        if (forward_.exceptions() != 0) {
            for (const Index t : Bits(unfixed)) {
                if ((domains_[t] & forward_.exceptions()) != 0) competing ^= bit_of(t);
            }
        }
        if (!match(competing)) return false;
        const Word hall = cannot_reach(matched_, ~matched_);
        if (hall == 0) return true;
        Word changed = 0;
        if (hall != matched_ || competing != unfixed) {
            Word outsiders = unfixed;
            for (const Index value : Bits(hall)) outsiders ^= bit_of(owner_[value]);
            for (const Index t : Bits(outsiders)) changed |= strip(t, hall);
        }
        changed |= split(hall);
        for (const Index t : Bits(changed)) terms_[t].narrow(store, domains_[t]);
        return true;
    }

  private:
    /// Loads the domains. Pruning takes k terms with at most k values each, and one term more.
    bool may_hold_hall_set(Word unfixed) {
        const Index count = count_bits(unfixed);
        if (count <= 2) return false;
        // Byte k counts the terms with at most k + 2 values.
        constexpr Word kOnes = 0x0101010101010101;
        Word no_larger = 0;
        for (const Index t : Bits(unfixed)) {
            domains_[t] = terms_[t].values();
            const Index size = count_bits(domains_[t]);
            no_larger += size < 10 ? kOnes << (8 * (size - 2)) : 0;
        }
        if (count > 10) return true;
        const Word enough = (no_larger + (0x80 * kOnes - 0x0908070605040302)) & (0x80 * kOnes);
        return (enough & bits_up_to(8 * (count - 2) - 1)) != 0;
    }

    /// Keeps what is left of the last matching, and completes it.
    bool match(Word terms) {
        Word matched = 0;
        Word unmatched = 0;
        for (const Index t : Bits(terms)) {
            const Word mate = bit_of(mate_[t]) & domains_[t] & ~matched;
            matched |= mate;
            unmatched |= Word{mate == 0} << t;
            owner_[mate == 0 ? kWordBits : mate_[t]] = static_cast<std::uint8_t>(t);
        }
        matched_ = matched;
        for (const Index t : Bits(unmatched)) {
            if (!augment(t)) return false;
        }
        return true;
    }

    bool augment(Index root) {
        Word seen = 0;
        Word frontier = 0;
        Index t = root;
        while ((domains_[t] & ~matched_) == 0) {
            const Word fresh = domains_[t] & ~seen;
            for (const Index value : Bits(fresh))
                reached_from_[value] = static_cast<std::uint8_t>(t);
            seen |= fresh;
            frontier |= fresh;
            if (frontier == 0) return false;
            t = owner_[first_bit(frontier)];
            frontier &= frontier - 1;
        }
        auto value = static_cast<std::uint8_t>(last_bit(domains_[t] & ~matched_));
        matched_ |= bit_of(value);
        while (true) {
            owner_[value] = static_cast<std::uint8_t>(t);
            value = std::exchange(mate_[t], value);
            if (t == root) return true;
            t = reached_from_[value];
        }
    }

    [[nodiscard]] Word successors(Index value) const { return domains_[owner_[value]]; }

    /// Those of the matched `values` that have no path to one of `targets`.
    [[nodiscard]] Word cannot_reach(Word values, Word targets) const {
        for (Word before = 0; values != before && values != 0;) {
            before = values;
            for (const Index value : Bits(values)) {
                targets |= Word{(successors(value) & targets) != 0} << value;
            }
            values &= ~targets;
        }
        return values;
    }

    [[nodiscard]] Word reachable(Word from, Word within) const {
        Word reached = from;
        for (Word expanded = 0; reached != within && reached != expanded;) {
            const Word next = lowest_bit(reached & ~expanded);
            expanded |= next;
            reached |= successors(first_bit(next));
        }
        return reached;
    }

    /// Returns the term's bit if it lost a value.
    Word strip(Index t, Word values) {
        const Word changed = Word{(domains_[t] & values) != 0} << t;
        domains_[t] &= ~values;
        return changed;
    }

    /// Cuts a Hall set into its components, and returns the terms that changed.
    Word split(Word hall) {
        Word changed = 0;
        Index waiting = 0;
        for (parts_[waiting++] = hall; waiting > 0;) {
            const Word part = parts_[--waiting];
            const Word pivot = lowest_bit(part);
            Word inner = reachable(pivot, part);
            const bool rest_is_connected = inner == part;
            if (rest_is_connected) inner = cannot_reach(part ^ pivot, pivot);
            if (inner == 0) continue;
            const Word rest = part ^ inner;
            for (const Index value : Bits(rest)) changed |= strip(owner_[value], inner);
            if (!at_most_one_bit(inner)) parts_[waiting++] = inner;
            if (!rest_is_connected && !at_most_one_bit(rest)) parts_[waiting++] = rest;
        }
        return changed;
    }

    const WordForward& forward_;
    const WordForward::Term* terms_;
    Word matched_ = 0;
    std::array<std::uint8_t, kWordBits> mate_{};
    std::array<std::uint8_t, kWordBits + 1> owner_{};  // the last slot takes idle writes
    std::array<std::uint8_t, kWordBits> reached_from_{};
    std::array<Word, kWordBits> domains_{};
    std::array<Word, kWordBits / 2> parts_{};
};

}  // namespace bimodal::detail
