// States each operation through the primitives that have propagators, and trims its domains.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/presolve/conditions.hpp"
#include "bimodal/presolve/counts.hpp"
#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

/// Up to this many pairs of arguments, a division is tried pair by pair, or looked up.
inline constexpr Size kSmallPairs = 1024;

class Decomposer {
  public:
    Decomposer(FlatModel& flat, Watchdog& watchdog)
        : flat_(flat), watchdog_(watchdog), loads_(flat, watchdog) {}

    void add(Primitive primitive) {
        const Views& args = primitive.args;
        const std::span<const Value> constants = primitive.values();
        watchdog_.spend(std::int64_t{16} * (length(args) + length(constants)));
        switch (primitive.op) {
            case Op::Holds:
                if (primitive.result == constant(1)) return flat_.restrict(args[0], Range{1, 1});
                return flat_.add_clause({primitive.result.complement(), args[0]});
            case Op::Offset: return add_offset(primitive, constants[0], constants[1]);
            case Op::CountDistinct: return add_distinct_count(flat_, primitive, watchdog_);
            case Op::Load: return loads_.add(primitive);
            case Op::Or: prepare_or(primitive); break;
            case Op::Element:
                flat_.restrict(args[0], Range{0, entry_count(args.size(), constants.size()) - 1});
                if (!constants.empty()) restrict_entry(primitive);
                break;
            default: break;
        }
        if (const GlobalKind* kind = kind_of(primitive.op)) {
            if (primitive.result != constant(1) && !lift_condition(flat_, *kind, primitive)) return;
            if (kind->prepare != nullptr) kind->prepare(flat_, primitive, watchdog_);
            if (kind->post == nullptr) return;
        }
        if (is_division(primitive.op)) {
            flat_.exclude(args[1], 0);
            if (flat_.size(args[0]) > kSmallPairs / flat_.size(args[1]))
                return add_division(primitive);
            if (has_short_table(primitive)) return add(as_element(primitive));
        }
        flat_.primitives.push_back(std::move(primitive));
    }

  private:
    /// Done here, from the top down, so that the arguments' own definitions find their Booleans
    /// fixed.
    void prepare_or(const Primitive& disjunction) {
        if (flat_.bounds(disjunction.result).high != 0) return;
        for (const View& literal : disjunction.args) flat_.restrict(literal, Range{0, 0});
    }

    /// Whether a long look-up gets its holes is for `give_holes_to_look_ups` to say.
    void restrict_entry(Primitive& element) {
        if (!is_long_look_up(element.values()))
            return flat_.restrict(element.result, set_of(element.values(), watchdog_));
        const auto [low, high] = std::ranges::minmax(element.values());
        flat_.restrict(element.result, Range{low, high});
        element.option = kByBounds;
    }

    void add_offset(const Primitive& offset, Value rows, Value columns) {
        const View i = offset.args[0];
        flat_.restrict(i, Range{0, rows - 1});
        flat_.restrict(offset.args[1], Range{0, columns - 1});
        flat_.add_linear(std::array{offset.args[1], offset.result.negated()}, true);
        add_multiple(i, columns);
        flat_.linears.back().keeps_holes = true;
    }

    /// Adds `factor * term` to the last linear constraint.
    void add_multiple(const View& term, Value factor) {
        FlatLinear& linear = flat_.linears.back();
        linear.summands.push_back({term.var, checked(Wide{term.scale} * factor, "a coefficient")});
        linear.constant += Wide{term.offset} * factor;
    }

    [[nodiscard]] bool has_short_table(const Primitive& division) const {
        const View& x = division.args[0];
        const Range xs = flat_.bounds(x);
        return !flat_.failed() && flat_.size(division.args[1]) == 1 &&
               xs.size() <= std::min(kSmallPairs, 4 * flat_.size(x)) &&
               xs.size() <= table_entries_left_ && in_range(Wide{x.offset} - xs.low);
    }

    /// With a constant divisor, each quotient is worked out once and not in each propagation.
    [[nodiscard]] Primitive as_element(const Primitive& operation) {
        const View& x = operation.args[0];
        const Range xs = flat_.bounds(x);
        const Value divisor = flat_.bounds(operation.args[1]).low;
        auto& table = division_tables_[{operation.op, xs.low, xs.high, divisor}];
        if (!table) {
            std::vector<Value> results;
            for_each_in({&xs, 1}, [&](Value dividend) {
                results.push_back(division(operation.op)(dividend, divisor).value());
            });
            table_entries_left_ -= xs.size();
            table = std::make_shared<const std::vector<Value>>(std::move(results));
        }
        return {Op::Element, {{x.var, x.scale, x.offset - xs.low}}, operation.result, table};
    }

    /// x == quotient * y + remainder, with the remainder smaller than y and of the right sign.
    void add_division(const Primitive& division) {
        const View x = division.args[0];
        const View y = flat_.resolve(division.args[1]);
        const Range xs = flat_.bounds(x);
        const Range ys = flat_.bounds(y);
        const bool floors = division.op == Op::FloorDiv || division.op == Op::FloorMod;
        const bool divides = division.op == Op::FloorDiv || division.op == Op::TruncDiv;
        const Range quotients = quotient_bounds(floors ? Op::FloorDiv : Op::TruncDiv, xs, ys);
        const Range remainders = remainder_bounds(floors ? Op::FloorMod : Op::TruncMod, xs, ys);
        const View quotient = divides ? division.result : flat_.add_variable(quotients);
        const View remainder = divides ? flat_.add_variable(remainders) : division.result;
        flat_.restrict(division.result, divides ? quotients : remainders);
        if (is_constant(y)) {
            flat_.add_linear(std::array{remainder, x.negated()}, true);
            add_multiple(quotient, y.offset);
        } else {
            const Value most =
                checked(Wide{reach(xs)} + (floors ? reach(ys) : 0), "a dividend plus its divisor");
            const View product = flat_.add_variable({-most, most});
            flat_.primitives.push_back({Op::Times, {quotient, y}, product});
            flat_.add_linear(std::array{remainder, product, x.negated()}, true);
            flat_.add_linear(std::array{size_term(remainder), size_term(y).negated(), constant(1)},
                             false);
        }
        const View leader = floors ? y : x;
        add_sign_rule(leader, remainder);
        add_sign_rule(leader.negated(), remainder.negated());
    }

    View size_term(const View& term) {
        const Range bounds = flat_.bounds(term);
        if (bounds.low >= 0) return term;
        const View size = flat_.add_variable({0, reach(bounds)});
        flat_.primitives.push_back({Op::Abs, {term}, size});
        return size;
    }

    /// leader <= 0 implies follower <= 0
    void add_sign_rule(const View& leader, const View& follower) {
        if (flat_.bounds(follower).high <= 0) return;
        flat_.add_clause(
            {flat_.is_at_most_zero({leader}).complement(), flat_.is_at_most_zero({follower})});
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    BinLoads loads_;
    Size table_entries_left_ = Size{1} << 18;
    std::map<std::tuple<Op, Value, Value, Value>, std::shared_ptr<const std::vector<Value>>>
        division_tables_;
};

}  // namespace bimodal::detail
