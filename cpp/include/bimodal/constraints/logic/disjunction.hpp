// Boolean logic: truth <-> (l1 or l2 or ...). Conjunction is this on complements.
#pragma once

#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class Disjunction final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    Disjunction(const Store& store, Views literals, View truth)
        : literals_(std::move(literals)), truth_(truth), required_(store.min(truth) == 1) {}

    void subscribe(Subscription& subscription) override {
        // A plain clause has nothing to do when a literal comes true.
        subscription.watch(literals_, required_ ? Event::Max : Event::Fix);
        subscription.watch(truth_, Event::Fix);
    }

    bool propagate(Store& store) override {
        if (store.max(truth_) == 0) {
            for (const View& literal : literals_) {
                if (!store.assign(literal, 0)) return false;
            }
            return store.entailed();
        }
        const bool required = store.min(truth_) == 1;
        Index open = 0;
        for (Index k = 0; k < length(literals_); ++k) {
            if (store.fixed(literals_[k])) {
                if (store.value(literals_[k]) == 1)
                    return store.assign(truth_, 1) && store.entailed();
                continue;
            }
            // Open literals move to the front, where the next run finds them at once.
            std::swap(literals_[k], literals_[open++]);
            if (required && open == 2) return true;
        }
        if (open == 0) return store.assign(truth_, 0) && store.entailed();
        return !required || (store.assign(literals_[0], 1) && store.entailed());
    }

  private:
    Views literals_;
    View truth_;
    bool required_;
};

}  // namespace bimodal::detail
