// Explains the one-word AllDifferent: as hall_explanation.hpp does, but on words.
#pragma once

#include <array>
#include <utility>

#include "bimodal/constraints/all_different/word/forward.hpp"

namespace bimodal::detail {

class WordHallSet {
  public:
    /// `hints` are mates to try first.
    WordHallSet(Explanation& why, const WordForward& forward,
                const std::array<Word, kWordBits>& hints)
        : why_(why), terms_(forward.terms()) {
        for (Index t = 0; t < forward.count(); ++t) {
            const Change& root = why.root(terms_[t].var);
            if (root.min == root.max) continue;
            roots_[t] = root.bits << terms_[t].shift;
            const Word domain = domains_[t] = why.state(terms_[t].var).bits << terms_[t].shift;
            if ((domain & forward.exceptions()) != 0) continue;
            all_ |= bit_of(t);
            mates_[t] = (at_most_one_bit(domain) ? domain : hints[t] & domain) & ~matched_;
            matched_ |= mates_[t];
            if (mates_[t] == 0) unmatched_ |= bit_of(t);
        }
    }

    bool explain() {
        for (const Index root : Bits(unmatched_)) {
            Word values = 0;
            const Word smallest = augment(root, values);
            if (smallest == 0) continue;
            // A larger set has more terms to speak of, but each has fewer values to lack.
            Word all_values = matched_;
            const Word largest = (all_ & ~unmatched_ & ~escapers(all_values)) | bit_of(root);
            if (atom_count(largest, all_values) < atom_count(smallest, values))
                return need(largest, all_values);
            return need(smallest, values);
        }
        return false;
    }

  private:
    /// Matches the root; or returns the terms that it reaches, with their values.
    Word augment(Index root, Word& values) {
        std::array<Index, kWordBits> reached_from{};  // by value
        std::array<Index, kWordBits> queue{root};
        Word reached = bit_of(root);
        for (Index head = 0, tail = 1; head < tail; ++head) {
            const Word fresh = domains_[queue[head]] & ~values;
            values |= fresh;
            for (const Index value : Bits(fresh)) reached_from[value] = queue[head];
            if (Word taken = lowest_bit(fresh & ~matched_); taken != 0) {
                matched_ |= taken;
                while (taken != 0)
                    taken = std::exchange(mates_[reached_from[first_bit(taken)]], taken);
                unmatched_ ^= bit_of(root);
                return 0;
            }
            for (const Index t : Bits(fresh == 0 ? 0 : all_ & ~reached)) {
                if ((mates_[t] & fresh) == 0) continue;
                reached |= bit_of(queue[tail++] = t);
            }
        }
        return reached;
    }

    /// The matched terms that can get to a free value. Their mates leave `values`.
    Word escapers(Word& values) const {
        Word found = 0;
        for (Word before = kAllBits; found != before;) {
            before = found;
            for (const Index t : Bits(all_ & ~unmatched_ & ~found)) {
                if ((domains_[t] & ~values) == 0) continue;
                found |= bit_of(t);
                values &= ~mates_[t];
            }
        }
        return found;
    }

    [[nodiscard]] bool is_said_by_value(Index t, Word values) const {
        return at_most_one_bit(domains_[t]) && count_bits(roots_[t] & ~values) > 1 &&
               why_.value({terms_[t].var});
    }

    [[nodiscard]] Index atom_count(Word terms, Word values) const {
        Index count = 0;
        for (const Index t : Bits(terms)) {
            if (terms_[t].var != why_.subject())
                count += is_said_by_value(t, values) ? 1 : count_bits(roots_[t] & ~values);
        }
        return count;
    }

    bool need(Word terms, Word values) {
        for (const Index t : Bits(terms)) {
            const VarId x = terms_[t].var;
            if (is_said_by_value(t, values)) {
                why_.need_value({x});
                continue;
            }
            const Value base = why_.now().variable(x).base;
            for (const Index bit : Bits((roots_[t] & ~values) >> terms_[t].shift))
                why_.need({x, Atom::NotEqual, base + bit});
        }
        return true;
    }

    Explanation& why_;
    const WordForward::Term* terms_;
    // By term. Only the entries of `all_` are ever set or read, so none is cleared.
    std::array<Word, kWordBits> roots_;    // NOLINT(*-member-init)
    std::array<Word, kWordBits> domains_;  // NOLINT(*-member-init)
    std::array<Word, kWordBits> mates_;    // NOLINT(*-member-init)
    Word all_ = 0;                         // the terms that compete
    Word unmatched_ = 0;
    Word matched_ = 0;  // values
};

}  // namespace bimodal::detail
