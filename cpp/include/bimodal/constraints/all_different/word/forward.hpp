// Forward checking where all the values of the constraint fit one word.
#pragma once

#include <vector>

#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// At most 64 terms: one-word and unscaled. They may share variables.
class WordForward : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    struct Term {
        const Word* bits;
        Index shift;  // from the variable's bits to the constraint's
        VarId var;

        [[nodiscard]] Word values() const { return *bits << shift; }

        bool narrow(Store& store, Word kept) const {
            return store.keep_bits(var, *bits & (kept >> shift));
        }
    };

    WordForward(const Store& store, const DistinctTerms& terms, Value lowest)
        : views_(terms.views),
          excepted_(terms.exceptions),
          fixed_(terms.count()),
          unfixed_(bits_up_to(terms.count() - 1)) {
        terms_.reserve(terms.views.size());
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

    void subscribe(Subscription& subscription) override {
        subscription.report(views_, Event::Fix, fixed_);
    }

    [[nodiscard]] const Views& views() const { return views_; }
    [[nodiscard]] Index count() const { return length(terms_); }
    [[nodiscard]] const Term* terms() const { return terms_.data(); }
    [[nodiscard]] Word unfixed() const { return unfixed_; }
    [[nodiscard]] Word exceptions() const { return exceptions_; }

    bool propagate(Store& store) override {
        Word unfixed = unfixed_;
        while (!fixed_.empty()) {
            Word taken = 0;
            do {
                const Index t = fixed_.take().term;
                const Word value = terms_[t].values();
                if (!at_most_one_bit(value) || (unfixed & bit_of(t)) == 0) continue;
                if ((taken & value) != 0) return false;
                taken |= value & ~exceptions_;
                unfixed ^= bit_of(t);
            } while (!fixed_.empty());
            // Which terms have a value is hard to predict, so they are found without a branch.
            Word hit = 0;
            for (const Index t : Bits(unfixed)) hit |= Word{(terms_[t].values() & taken) != 0} << t;
            for (const Index t : Bits(hit)) {
                if (!terms_[t].narrow(store, ~taken)) return false;
            }
        }
        store.trail().set(unfixed_, unfixed);
        return true;
    }

    bool explain(Explanation& why) override {
        // Most often the subject has lost the value of a term that is still fixed to it.
        Word lost = 0;
        for (const Term& term : terms_)
            lost = term.var == why.subject() ? why.state(term.var).bits << term.shift : lost;
        for (const Term& term : terms_) {
            if (term.values() != lost || term.var == why.subject() || (lost & exceptions_) != 0)
                continue;
            if (why.value({term.var}) && why.value({why.subject()}))
                return why.need_value({term.var}) && why.need_value({why.subject()});
        }
        return explain_clash(why, views_, excepted_);
    }
    [[nodiscard]] bool explains_quickly() const override { return true; }

  private:
    Views views_;

    std::vector<Value> excepted_;
    std::vector<Term> terms_;
    Inbox fixed_;
    Word unfixed_;
    Word exceptions_ = 0;
};

}  // namespace bimodal::detail
