// Forward checking on bitsets, as one pass over the terms for each fixed value.
#pragma once

#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/engine/bit_matrix.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

/// A pass, as told to a constraint on the same variables: row t may have lost the bit
/// `column - shifts[t]`.
struct Pass {
    const LowBits* shifts;
    Index column;
};

/// Hears of whole passes instead of single removals.
struct PassListener {
    static constexpr Index kCapacity = 12;

    PropagatorId propagator = kNone;
    std::vector<Pass> passes;  // when full, some may be missing
};

class BitsetForward final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    BitsetForward(Store& store, const DistinctTerms& terms)
        : terms_(terms.views),
          exceptions_(terms.exceptions),
          matrix_(store, terms_),
          fixed_(length(terms_)),
          unfixed_(length(terms_), true),
          unfixed_count_(length(terms_)),
          taken_(matrix_.column_count()),
          excepted_(matrix_.column_count()) {
        for (const Value value : exceptions_) {
            const Wide column = Wide{value} - matrix_.origin();
            if (column >= 0 && column < matrix_.column_count())
                excepted_.set(static_cast<Index>(column));
        }
    }

    void subscribe(Subscription& subscription) override {
        subscription.report(terms_, Event::Fix, fixed_);
    }

    [[nodiscard]] const Views& terms() const { return terms_; }
    [[nodiscard]] const BitMatrix& matrix() const { return matrix_; }
    [[nodiscard]] const BitArray& unfixed() const { return unfixed_; }
    [[nodiscard]] Index unfixed_count() const { return static_cast<Index>(unfixed_count_); }
    [[nodiscard]] const BitArray& taken() const { return taken_; }
    [[nodiscard]] std::span<const Value> exceptions() const { return exceptions_; }
    [[nodiscard]] const BitArray& excepted() const { return excepted_; }

    /// The words in which the term may have values.
    [[nodiscard]] BitMatrix::Words words_of(Index t) const {
        const BitMatrix::Row& row = matrix_.row(t);
        return unfixed_.test(t) ? matrix_.live_words(row) : BitMatrix::Words{0, row.word_count};
    }

    /// The listener watches every change of these very variables, in this order.
    void add_listener(PassListener& listener) {
        listeners_.push_back(&listener);
        keep_passes_from(listener.propagator);
    }

    /// The propagator need not be woken by the removals of a pass.
    void keep_passes_from(PropagatorId id) { silenced_.push_back(id); }

    bool propagate(Store& store) override {
        if (!std::exchange(started_, true)) matrix_.silence(silenced_);
        if (store.log() == nullptr && fixed_.count() >= kManyAtOnce && are_all_fixed(store))
            return take_all(store);
        while (!fixed_.empty()) {
            const Index t = fixed_.take().term;
            if (!store.fixed(terms_[t]) || !unfixed_.test(t)) continue;
            const Index column = matrix_.column_of(t, store.min(terms_[t].var));
            Word& unfixed = unfixed_.word(word_of(t));
            Word& taken = taken_.word(word_of(column));
            store.trail().set(unfixed, unfixed ^ bit_of(t));
            store.trail().set(unfixed_count_, unfixed_count_ - 1);
            if (excepted_.test(column)) continue;
            store.trail().set(taken, taken | bit_of(column));
            store.watchdog().spend(length(terms_));
            if (store.log() != nullptr) {
                if (!remove_one_by_one(store, column)) return false;
                continue;
            }
            if (!matrix_.remove_column(column, unfixed_)) return false;
            if (matrix_.last_removal_was_silent()) announce(store, column);
        }
        if (++runs_ % kRunsBetweenNarrowing == 0) matrix_.narrow_live_words(unfixed_);
        return true;
    }

    bool explain(Explanation& why) override { return explain_clash(why, terms_, exceptions_); }
    [[nodiscard]] bool explains_quickly() const override { return true; }

  private:
    static constexpr unsigned kRunsBetweenNarrowing = 8;

    static constexpr Index kManyAtOnce = 32;

    [[nodiscard]] bool are_all_fixed(const Store& store) const {
        return std::ranges::all_of(terms_, [&](const View& term) { return store.fixed(term); });
    }

    /// When a whole solution is tried, there is nothing to remove a value from.
    [[gnu::noinline]] bool take_all(Store& store) {
        fixed_.clear();
        store.watchdog().spend(std::int64_t{4} * length(terms_));
        BitArray seen(matrix_.column_count());
        for (Index t = 0; t < length(terms_); ++t) {
            const Index column = matrix_.column_of(t, store.min(terms_[t].var));
            if (seen.test(column) && !excepted_.test(column)) return false;
            seen.set(column);
        }
        for (Index k = 0; k < unfixed_.word_count(); ++k) store.trail().set(unfixed_.word(k), 0);
        store.trail().set(unfixed_count_, 0);
        return true;
    }

    /// Each removal may decide literals of its own, so with a log there is no bulk pass.
    [[gnu::noinline]] bool remove_one_by_one(Store& store, Index column) {
        bool consistent = true;
        unfixed_.for_each([&](Index t) {
            consistent = consistent && (!matrix_.row(t).has(column) ||
                                        store.remove(terms_[t].var, matrix_.value_at(t, column)));
        });
        return consistent;
    }

    void announce(Store& store, Index column) {
        for (PassListener* listener : listeners_) {
            if (length(listener->passes) < PassListener::kCapacity) {
                listener->passes.push_back({matrix_.low_shifts(), column});
            }
            store.wake(listener->propagator, Priority::Slow);
        }
    }

    Views terms_;
    std::vector<Value> exceptions_;
    BitMatrix matrix_;
    Inbox fixed_;
    BitArray unfixed_;
    Reversible unfixed_count_;
    BitArray taken_;
    BitArray excepted_;
    std::vector<PassListener*> listeners_;
    std::vector<PropagatorId> silenced_;
    unsigned runs_ = 0;
    bool started_ = false;
};

}  // namespace bimodal::detail
