// f[i] == j <-> g[j] == i. With GAC AllDifferent on f and forward checking on g, this is GAC.
#pragma once

#include <utility>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class InverseChannel final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    /// `terms` is f and then g, with domains already within 0..n-1.
    explicit InverseChannel(Views terms)
        : terms_(std::move(terms)), size_(length(terms_) / 2), changes_(length(terms_)) {}

    void subscribe(Subscription& subscription) override {
        subscription.report(terms_, Event::Change, changes_);
        for (Index t = 0; t < length(terms_); ++t) changes_.note(t, kManyValues);
    }

    bool propagate(Store& store) override {
        while (!changes_.empty()) {
            const auto [t, removed] = changes_.take();
            const View& term = terms_[t];
            const Index position = t < size_ ? t : t - size_;
            const View* others = &terms_[t < size_ ? size_ : 0];
            // Forward checking takes the position from the rest, and all at once.
            if (store.fixed(term)) {
                if (!store.assign(others[store.value(term)], position)) return false;
                continue;
            }
            const auto mirrors = [&](Value gone) { return store.remove(others[gone], position); };
            if (removed == kManyValues
                    ? !all_absent(store, term, mirrors)
                    : !store.contains(term.var, removed) && !mirrors(term.at(removed)))
                return false;
        }
        return true;
    }

    bool explain(Explanation& why) override {
        for (Index t = 0; t < length(terms_); ++t) {
            const auto value = why.value(terms_[t]);
            if (!value) continue;
            const View& other = terms_[(t < size_ ? size_ : 0) + *value];
            const Index position = t < size_ ? t : t - size_;
            // Any other clash is only pending, and says nothing about the subject.
            if (why.subject() != kNone && terms_[t].var != why.subject() &&
                other.var != why.subject())
                continue;
            if (!why.contains(other, position))
                return why.need_value(terms_[t]) && why.need_absent(other, position);
        }
        return false;
    }

    [[nodiscard]] bool explains_quickly() const override { return true; }

  private:
    template <class Test>
    [[nodiscard]] bool all_absent(const Store& store, const View& term, Test test) const {
        if (std::cmp_equal(store.size(term), size_)) return true;
        store.watchdog().spend(size_);
        for (Value value = 0; value < size_; ++value) {
            if (!store.contains(term, value) && !test(value)) return false;
        }
        return true;
    }

    Views terms_;
    Index size_;
    Inbox changes_;
};

}  // namespace bimodal::detail
