// Boolean <-> a test holds of the terms. It waits until all are fixed.
#pragma once

#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class Verdict final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    using Test = std::function<bool(std::span<const Value>)>;

    Verdict(Views terms, View boolean, Test test)
        : terms_(std::move(terms)), boolean_(boolean), test_(std::move(test)) {}

    void subscribe(Subscription& subscription) override { subscription.watch(terms_, Event::Fix); }

    bool propagate(Store& store) override {
        Reversible first = first_open_;
        while (first < length(terms_) && store.fixed(terms_[first])) ++first;
        if (first != first_open_) store.trail().set(first_open_, first);
        if (first < length(terms_)) return true;
        std::vector<Value> values;
        for (const View& term : terms_) values.push_back(store.value(term));
        return store.assign(boolean_, test_(values) ? 1 : 0) && store.entailed();
    }

    bool explain(Explanation& why) override {
        for (const View& term : terms_) why.need_value(term);
        return why.need_value(boolean_);
    }

  private:
    Views terms_;
    View boolean_;
    Test test_;
    Reversible first_open_ = 0;
};

}  // namespace bimodal::detail
