// Gives the variables that were declared without bounds a range to be searched in, and works out
// whether a finished search of those ranges proves anything about the model as it was stated.
#pragma once

#include <algorithm>
#include <array>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/flatzinc/open_ranges.hpp"
#include "bimodal/model/builder.hpp"
#include "bimodal/run/run.hpp"

namespace bimodal::detail::flatzinc {

class Clipping {
  public:
    Clipping(Builder& builder, std::vector<VarId> open, Watchdog& watchdog)
        : builder_(builder), open_(std::move(open)), watchdog_(watchdog) {
        if (open_.empty()) return;
        OpenRanges ranges(builder.data(), open_, watchdog);
        infeasible_ = !ranges.infer();
        for (const VarId x : open_)
            inferred_.push_back(infeasible_ ? Ends{0, 0} : ranges.ends({x}));
        if (infeasible_) builder.require(constant(0));
        for (const Ends ends : inferred_) {
            if (ends.low > kMaxValue || ends.high < -kMaxValue)
                throw std::overflow_error("a variable must pass the 64-bit limit of +-" +
                                          std::to_string(kMaxValue));
        }
        clip();
    }

    /// For a model whose arithmetic overflows on the present ranges. Returns false if there are no
    /// narrower ones worth trying.
    bool narrow() {
        if (open_.empty() || limit_ < kLeastLimit) return false;
        limit_ >>= limit_ == kMaxValue ? 2 : 10;
        clip();
        return true;
    }

    [[nodiscard]] bool is_clipped() const {
        return std::ranges::any_of(
            inferred_, [](Ends ends) { return !in_range(ends.low) || !in_range(ends.high); });
    }

    /// Whether no solution, or none better than `best`, lies outside the ranges.
    [[nodiscard]] bool covers_all(std::optional<Value> best, Settings settings) const {
        if (open_.empty() || infeasible_) return true;
        const ModelData& model = builder_.data();
        OpenRanges ranges(model, open_, watchdog_);
        const View cost = best ? model.objective->cost() : constant(0);
        const Value most = best ? model.objective->signed_as_cost(*best) - 1 : 0;
        ranges.confine(cost, {-OpenRanges::kInfinite, most});
        if (!ranges.infer()) return true;
        std::vector<bool> clipped(model.nodes.size());
        for (const VarId x : open_) {
            const Range searched = model.nodes[x].bounds;
            clipped[x] =
                ranges.ends({x}).low < searched.low || ranges.ends({x}).high > searched.high;
        }
        if (std::ranges::find(clipped, true) == clipped.end()) return true;
        // The constraints on the other variables may be reason enough.
        Builder relaxed(model);
        std::erase_if(relaxed.edit().constraints, [&](const Constraint& constraint) {
            return clipped[constraint.result.var] ||
                   std::ranges::any_of(model.arguments_of(constraint.relation),
                                       [&](const View& arg) { return clipped[arg.var]; });
        });
        relaxed.edit().objective.reset();
        if (!clipped[cost.var])
            relaxed.post(Op::AtMostZero, std::array{cost, constant(-(most + 1)), constant(1)});
        const auto run = start_run(relaxed.snapshot(), std::move(settings));
        return !run->next() && run->complete();
    }

  private:
    using Ends = OpenRanges::Ends;
    static constexpr Value kLeastLimit = Value{1} << 32;

    /// An open end stops at the limit, counted from the other end if that lies on the same side.
    void clip() {
        for (Index k = 0; k < length(open_); ++k) {
            const auto [low, high] = inferred_[k];
            builder_.edit().nodes[open_[k]].bounds = {
                static_cast<Value>(
                    in_range(low) ? low
                                  : std::max<Wide>(std::min<Wide>(high, 0) - limit_, -kMaxValue)),
                static_cast<Value>(
                    in_range(high) ? high
                                   : std::min<Wide>(std::max<Wide>(low, 0) + limit_, kMaxValue))};
        }
    }

    Builder& builder_;
    std::vector<VarId> open_;
    std::vector<Ends> inferred_;
    Watchdog& watchdog_;
    Value limit_ = kMaxValue;
    bool infeasible_ = false;
};

}  // namespace bimodal::detail::flatzinc
