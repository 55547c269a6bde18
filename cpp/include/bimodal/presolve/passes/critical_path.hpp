// Where the cost is a longest path through look-ups, as the makespan of a flow shop is, any one
// path bounds it from below. This adds the path that is longest on average. That is a plain sum of
// look-ups, and so gets the bound of a cheapest assignment. It keeps every solution.
#pragma once

#include <algorithm>
#include <optional>
#include <vector>

#include "bimodal/presolve/costs/definitions.hpp"

namespace bimodal::detail {

class CriticalPath {
  public:
    static constexpr std::size_t kLongestRow = 4;

    CriticalPath(FlatModel& flat, Watchdog& watchdog)
        : flat_(flat),
          watchdog_(watchdog),
          definitions_(flat, watchdog),
          nodes_(flat.variable_count()) {}

    void run(VarId cost) {
        list_floors();
        mean_of(cost, 0);
        Views terms{{cost, -1}};
        Index length = 0;
        VarId x = cost;
        for (; nodes_[x].chosen != nullptr; x = nodes_[x].chosen->below, ++length)
            terms.insert(terms.end(), nodes_[x].chosen->rest.begin(), nodes_[x].chosen->rest.end());
        const auto look_ups = std::ranges::count_if(
            terms, [&](const View& term) { return definitions_.is_function(term.var); });
        if (std::min<std::ptrdiff_t>(length, look_ups) < kShortestPath) return;
        terms.push_back(definitions_.is_function(x) ? View{x} : constant(flat_.hull(x).low));
        flat_.add_linear(terms, false);
        normalise(flat_, flat_.linears.back());
    }

  private:
    static constexpr Index kShortestPath = 6;
    static constexpr Index kLongestPath = 1500;
    static constexpr Value kLargest = Value{1} << 44;

    /// A variable is at least another plus some look-ups and a constant.
    struct Floor {
        VarId below = 0;
        Views rest = {};
    };

    struct Node {
        std::vector<Floor> floors;
        std::optional<double> mean;
        const Floor* chosen = nullptr;
        bool is_open = false;  // its mean is being worked out
    };

    /// The terms add up to at most 0.
    void note_row(const Views& terms) {
        VarId above = kNone;
        Floor floor;
        for (const View& term : terms) {
            if (reach(term.over(flat_.hull(term.var))) > kLargest) return;
            floor.rest.push_back(constant(term.offset));
            if (is_constant(term)) continue;
            if (definitions_.is_function(term.var) && term.scale > 0) {
                floor.rest.push_back({term.var, term.scale});
            } else if (term.scale == -1 && above == kNone) {
                above = term.var;
            } else if (term.scale != 1 || std::exchange(floor.below, term.var) != 0) {
                return;
            }
        }
        if (above != kNone) nodes_[above].floors.push_back(std::move(floor));
    }

    void list_floors() {
        for (const FlatLinear& linear : flat_.linears) {
            if (!is_constant(linear.boolean) || linear.summands.size() > kLongestRow ||
                reach_of(flat_, linear) > kLargest)
                continue;
            watchdog_.spend(64);
            const bool holds = linear.boolean.offset == 1;
            Views terms{constant(saturate(linear.constant))};
            for (const auto [x, coefficient] : linear.summands) terms.push_back({x, coefficient});
            if (holds) note_row(terms);
            if (holds != linear.equality) continue;
            for (View& term : terms) term = term.negated();
            terms[0].offset += holds ? 0 : 1;
            note_row(terms);
        }
        for (const Primitive& own : flat_.primitives) {
            for (const View& arg : own.op == Op::Max ? own.args : Views())
                note_row({arg, own.result.negated()});
        }
    }

    double mean_of(VarId x, Index depth) {
        Node& node = nodes_[x];
        if (node.mean) return *node.mean;
        auto mean = static_cast<double>(flat_.hull(x).low);
        if (definitions_.is_function(x)) {
            const std::vector<Value> values = definitions_.values(definitions_.driver(x));
            mean = 0;
            definitions_.for_each_image(x, values, [&](Index /*k*/, Value image) {
                mean += static_cast<double>(image) / length(values);
            });
            return *(node.mean = mean);
        }
        node.is_open = true;
        for (const Floor& floor : node.floors) {
            if (nodes_[floor.below].is_open || depth == kLongestPath) continue;
            double total = mean_of(floor.below, depth + 1);
            for (const View& term : floor.rest)
                total += static_cast<double>(term.scale) * mean_of(term.var, depth) +
                         static_cast<double>(term.offset);
            if (total <= mean) continue;
            mean = total;
            node.chosen = &floor;
        }
        node.is_open = false;
        return *(node.mean = mean);
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    Definitions definitions_;
    std::vector<Node> nodes_;  // by variable
};

inline void add_critical_path(FlatModel& flat, Watchdog& watchdog) {
    if (!flat.cost) return;
    const View cost = flat.resolve(*flat.cost);
    const auto has = [&](Op op) {
        return std::ranges::count(flat.primitives, op, &Primitive::op) > 0;
    };
    const auto is_long_sum = [&](const FlatLinear& linear) {
        return linear.summands.size() > CriticalPath::kLongestRow &&
               std::ranges::count(linear.summands, cost.var, &Summand::var) > 0;
    };
    if (!is_constant(cost) && cost.scale > 0 && has(Op::AllDifferent) && has(Op::Element) &&
        std::ranges::none_of(flat.linears, is_long_sum))
        CriticalPath(flat, watchdog).run(cost.var);
}

}  // namespace bimodal::detail
