// A narrow stand-in for a wide term: the same value within a range, and one of its own for all
// others.
#pragma once

#include <array>
#include <cstdint>
#include <utility>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class Shadow final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    Shadow(View wide, View shadow, Range shared, Value elsewhere)
        : wide_(wide), shadow_(shadow), shared_(shared), elsewhere_(elsewhere) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{wide_, shadow_}, Event::Change);
    }

    bool propagate(Store& store) override {
        store.watchdog().spend(static_cast<std::int64_t>(2 * shared_.size()));
        for (Value value = shared_.low; value <= shared_.high; ++value) {
            const bool in_wide = store.contains(wide_, value);
            if (in_wide != store.contains(shadow_, value) &&
                !store.remove(in_wide ? wide_ : shadow_, value))
                return false;
        }
        if (!store.contains(shadow_, elsewhere_))
            return store.set_bounds(wide_, shared_.low, shared_.high);
        return !is_within(store) || store.remove(shadow_, elsewhere_);
    }

    bool explain(Explanation& why) override {
        const auto value = why.value(shadow_);
        if (value == elsewhere_ && is_within(why))
            return why.need_value(shadow_) && why.need_min(wide_, shared_.low) &&
                   why.need_max(wide_, shared_.high);
        for (const auto& [own, other] : {std::pair(shadow_, wide_), std::pair(wide_, shadow_)}) {
            const auto fixed = why.value(own);
            if (fixed && holds({&shared_, 1}, *fixed) && !why.contains(other, *fixed))
                return why.need_value(own) && why.need_absent(other, *fixed);
        }
        return why.need_domain(shadow_) && why.need_domain(wide_);
    }

  private:
    template <class Bounds>
    [[nodiscard]] bool is_within(const Bounds& bounds) const {
        return shared_.low <= bounds.min(wide_) && bounds.max(wide_) <= shared_.high;
    }

    View wide_;
    View shadow_;
    Range shared_;
    Value elsewhere_;
};

}  // namespace bimodal::detail
