// Equality and difference of two views, which see holes where linear reasoning does not.
#pragma once

#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

inline bool make_different(Store& store, const View& a, const View& b) {
    if (store.fixed(a)) return store.remove(b, store.value(a)) && store.entailed();
    return !store.fixed(b) || (store.remove(a, store.value(b)) && store.entailed());
}

inline bool explain_same_value(Explanation& why, const View& a, const View& b) {
    const auto value = why.value(a);
    return value && value == why.value(b) && why.need_value(a) && why.need_value(b);
}

class NotEqual final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    NotEqual(View a, View b) : a_(a), b_(b) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(a_, Event::Fix);
        subscription.watch(b_, Event::Fix);
    }

    bool propagate(Store& store) override { return make_different(store, a_, b_); }
    bool explain(Explanation& why) override { return explain_same_value(why, a_, b_); }
    [[nodiscard]] bool explains_quickly() const override { return true; }

  private:
    View a_;
    View b_;
};

/// Boolean <-> a == b
class EqualIff final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = false;

    EqualIff(View a, View b, View boolean) : a_(a), b_(b), boolean_(boolean) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(a_, Event::Change);
        subscription.watch(b_, Event::Change);
        subscription.watch(boolean_, Event::Fix);
    }

    bool propagate(Store& store) override {
        if (store.fixed(boolean_)) {
            return store.value(boolean_) == 1 ? make_equal(store, a_, b_)
                                              : make_different(store, a_, b_);
        }
        const bool possible = may_be_equal(store, a_, b_);
        if (possible && !(store.fixed(a_) && store.fixed(b_))) return true;
        return store.assign(boolean_, possible ? 1 : 0) && store.entailed();
    }

    bool explain(Explanation& why) override {
        const auto boolean = why.value(boolean_);
        return boolean && why.need_value(boolean_) &&
               (*boolean == 1 ? explain_disjoint(why, a_, b_) : explain_same_value(why, a_, b_));
    }

    [[nodiscard]] bool explains_quickly() const override { return true; }

    void linearise(const Store& store, LinearFacts& facts) const override {
        if (store.min(boolean_) == 0) return;
        facts.given(boolean_, 1, 1);
        facts.rows.push_back(LinearFacts::equal(a_, b_));
    }

  private:
    View a_;
    View b_;
    View boolean_;
};

}  // namespace bimodal::detail
