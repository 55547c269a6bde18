// Boolean logic: Boolean <-> (l1 or l2 or ...). Conjunction is this on complements.
#pragma once

#include <utility>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class Disjunction final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Fast;
    static constexpr bool kIdempotent = true;

    Disjunction(const Store& store, Views literals, View boolean)
        : literals_(std::move(literals)), boolean_(boolean), required_(store.min(boolean) == 1) {}

    void subscribe(Subscription& subscription) override {
        // A plain clause has nothing to do when a literal comes true.
        subscription.watch(literals_, required_ ? Event::Max : Event::Fix);
        subscription.watch(boolean_, Event::Fix);
    }

    bool propagate(Store& store) override {
        if (store.max(boolean_) == 0) {
            for (const View& literal : literals_) {
                if (!store.assign(literal, 0)) return false;
            }
            return store.entailed();
        }
        const bool required = store.min(boolean_) == 1;
        Index open = 0;
        for (Index k = 0; k < length(literals_); ++k) {
            if (store.fixed(literals_[k])) {
                if (store.value(literals_[k]) == 1)
                    return store.assign(boolean_, 1) && store.entailed();
                continue;
            }
            // Open literals move to the front, where the next run finds them at once.
            std::swap(literals_[k], literals_[open++]);
            if (required && open == 2) return true;
        }
        if (open == 0) return store.assign(boolean_, 0) && store.entailed();
        return !required || (store.assign(literals_[0], 1) && store.entailed());
    }

  private:
    Views literals_;
    View boolean_;
    bool required_;
};

}  // namespace bimodal::detail
