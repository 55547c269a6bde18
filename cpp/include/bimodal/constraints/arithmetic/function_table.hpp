// result == f(x, y) by trying every pair, once the domains are small enough for that.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "bimodal/engine/propagator.hpp"

namespace bimodal::detail {

class FunctionTable final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    /// Has no result where it is undefined or out of range.
    using Function = std::optional<Value> (*)(Value, Value);

    FunctionTable(Function function, View x, View y, View result, Size max_pairs)
        : function_(function), x_(x), y_(y), result_(result), max_pairs_(max_pairs) {}

    void subscribe(Subscription& subscription) override {
        subscription.watch(std::array{x_, y_, result_}, Event::Change);
    }

    bool propagate(Store& store) override {
        if (store.size(x_) > max_pairs_ / store.size(y_)) return true;
        seconds_.clear();
        results_.clear();
        store.for_each_value(y_, [&](Value y) { seconds_.push_back({y, false}); });
        const bool left = store.remove_if(x_, [&](Value x) {
            store.watchdog().spend(std::int64_t{8} * length(seconds_));
            const auto before = results_.size();
            for (Second& second : seconds_) {
                const auto result = function_(x, second.value);
                if (!result || !store.contains(result_, *result)) continue;
                second.supported = true;
                results_.push_back(*result);
            }
            return results_.size() == before;
        });
        if (!left) return false;
        for (const Second& second : seconds_) {
            if (!second.supported && !store.remove(y_, second.value)) return false;
        }
        return store.restrict_to(result_, set_of(results_, store.watchdog()));
    }

    bool explain(Explanation& why) override {
        return explain_function(why, x_, y_, result_, function_);
    }

  private:
    struct Second {
        Value value;
        bool supported;
    };

    Function function_;
    View x_;
    View y_;
    View result_;
    Size max_pairs_;
    std::vector<Second> seconds_;
    std::vector<Value> results_;
};

}  // namespace bimodal::detail
