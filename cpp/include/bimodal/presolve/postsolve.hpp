// Gives values back to the variables that presolve has removed.
#pragma once

#include <span>
#include <variant>
#include <vector>

#include "bimodal/presolve/flat_constraints.hpp"

namespace bimodal::detail {

/// Goes round a circuit from `start`. Any entry of `ranks` or `stops` may be a constant, which is
/// then left alone.
struct Walk {
    Views successors;
    Index start = 0;
    Views ranks;  // by node: its number of steps from the start
    Views stops;  // by number of steps: the node
};

/// Gives `inverses[j]` the place of the term that has the value j.
struct Inversion {
    Views terms;
    Views inverses;
};

/// A step may read variables that a later pass removed, so the steps run last to first.
class Postsolve {
  public:
    /// A linear constraint gives its `part` if it has one, and else its Boolean. A primitive gives
    /// its result.
    using Step = std::variant<FlatLinear, Primitive, Walk, Inversion>;

    std::vector<Step> steps;

    /// Calls `read(view)` for what the step needs and `write(view)` for what it gives.
    template <class Read, class Write>
    static void for_each_term(Step& step, Read read, Write write) {
        if (auto* linear = std::get_if<FlatLinear>(&step)) {
            for (Summand& summand : linear->summands) {
                View term{summand.var};
                const bool is_given = summand.var == linear->part;
                is_given ? write(term) : read(term);
                linear->constant += Wide{summand.coefficient} * term.offset;
                summand = {term.var,
                           checked(Wide{summand.coefficient} * term.scale, "a coefficient")};
            }
            if (linear->part == kNone) return write(linear->boolean);
            View total{linear->part};
            write(total);
            linear->part = total.var;
        } else if (auto* function = std::get_if<Primitive>(&step)) {
            for (View& arg : function->args) read(arg);
            write(function->result);
        } else if (auto* inversion = std::get_if<Inversion>(&step)) {
            for (View& term : inversion->terms) read(term);
            for (View& inverse : inversion->inverses) write(inverse);
        } else {
            Walk& walk = std::get<Walk>(step);
            for (View& successor : walk.successors) read(successor);
            for (View& rank : walk.ranks) write(rank);
            for (View& stop : walk.stops) write(stop);
        }
    }

    /// `values` has room for the removed variables, which are those from `first_removed` on.
    void run(std::span<Value> values, VarId first_removed) const {
        const auto give = [&](const View& term, Value value) {
            if (term.var >= first_removed) values[term.var] = term.solve(value).value_or(0);
        };
        for (std::size_t k = steps.size(); k-- > 0;)
            std::visit([&](const auto& own) { take(own, values, give); }, steps[k]);
    }

  private:
    template <class Give>
    static void take(const FlatLinear& linear, std::span<const Value> values, Give give) {
        Wide sum = linear.constant;
        View total;
        for (const auto [x, coefficient] : linear.summands) {
            if (x == linear.part) total = {x, -coefficient};
            if (x != linear.part) sum += Wide{coefficient} * values[x];
        }
        if (linear.part != kNone) return give(total, saturate(sum));
        give(linear.boolean, (linear.equality ? sum == 0 : sum <= 0) ? 1 : 0);
    }

    template <class Give>
    static void take(const Primitive& function, std::span<const Value> values, Give give) {
        std::vector<Value> args;
        args.reserve(function.args.size());
        for (const View& arg : function.args) args.push_back(arg.at(values[arg.var]));
        give(function.result, compute(function.op, args, function.values()));
    }

    template <class Give>
    static void take(const Inversion& inversion, std::span<const Value> values, Give give) {
        for (Index k = 0; k < length(inversion.terms); ++k) {
            const View& term = inversion.terms[k];
            give(inversion.inverses[term.at(values[term.var])], k);
        }
    }

    template <class Give>
    static void take(const Walk& walk, std::span<const Value> values, Give give) {
        Value node = walk.start;
        for (Index count = 0; count < length(walk.successors); ++count) {
            if (!walk.ranks.empty()) give(walk.ranks[node], count);
            if (!walk.stops.empty()) give(walk.stops[count], node);
            const View& next = walk.successors[node];
            node = next.at(values[next.var]);
        }
    }
};

}  // namespace bimodal::detail
