// Forward checking where all the values of the constraint fit one word.
#pragma once

#include <vector>

#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// At most 64 terms: one-word, unscaled, and over distinct variables.
class WordForward final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    struct Term {
        const Word* bits;
        Index shift;  // from the variable's bits to the constraint's
        VarId var;

        [[nodiscard]] Word values() const { return *bits << shift; }

        bool narrow(Store& store, Word kept) const { return store.narrow_word(var, kept >> shift); }
    };

    WordForward(const Store& store, const DistinctTerms& terms, Value lowest)
        : unfixed_(bits_up_to(terms.count() - 1)) {
        for (const View& view : terms.views) {
            const Variable& variable = store.variable(view.var);
            terms_.push_back(
                {&variable.bits, static_cast<Index>(view.at(variable.base) - lowest), view.var});
        }
        for (const Value value : terms.exceptions) {
            if (value >= lowest && distance(lowest, value) < kWordBits) {
                exceptions_ |= bit_of(static_cast<Index>(value - lowest));
            }
        }
    }

    void subscribe(Subscription& subscription) override { watch_all(subscription, Event::Fix); }

    void watch_all(Subscription& subscription, Event event) const {
        for (const Term& term : terms_) subscription.watch({term.var}, event);
    }

    [[nodiscard]] const Term* terms() const { return terms_.data(); }
    [[nodiscard]] Word unfixed() const { return unfixed_; }
    [[nodiscard]] Word exceptions() const { return exceptions_; }

    bool propagate(Store& store) override {
        Word unfixed = unfixed_;
        Word taken = 0;
        Word clashes = 0;
        // Whether a term is fixed is hard to predict, so this takes no branch.
        const auto note = [&](Index t, Word values) {
            const Word fixed = 0 - static_cast<Word>(at_most_one_bit(values));
            clashes |= taken & values & fixed;
            taken |= values & fixed;
            unfixed &= ~(bit_of(t) & fixed);
        };
        for (const Index t : Bits(unfixed)) note(t, terms_[t].values());
        while ((taken &= ~exceptions_) != 0) {
            if ((clashes & ~exceptions_) != 0) return false;
            const Word gone = std::exchange(taken, 0);
            Word hit = 0;
            for (const Index t : Bits(unfixed)) hit |= Word{(terms_[t].values() & gone) != 0} << t;
            for (const Index t : Bits(hit)) {
                const Word kept = terms_[t].values() & ~gone;
                if (!terms_[t].narrow(store, kept)) return false;
                note(t, kept);
            }
        }
        store.trail().set(unfixed_, unfixed);
        return true;
    }

  private:
    std::vector<Term> terms_;
    Word unfixed_;
    Word exceptions_ = 0;
};

}  // namespace bimodal::detail
