// What the constraints imply for variables that were declared without bounds. It reasons over all
// the integers, so that nothing it finds rests on the 64-bit limit.
#pragma once

#include <algorithm>
#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/lp/integer_system.hpp"
#include "bimodal/model/model_data.hpp"

namespace bimodal::detail::flatzinc {

class OpenRanges {
  public:
    /// An end beyond the 64-bit limit is infinite, or one past the limit on the far side.
    using Ends = IntegerSystem::Shadow;
    static constexpr Wide kInfinite = IntegerSystem::kInfinite;

    OpenRanges(const ModelData& model, std::span<const VarId> open, Watchdog& watchdog)
        : model_(model), watchdog_(watchdog), queued_(model.constraints.size()) {
        for (const VarId x : open) open_[x];
        for (Index k = 0; k < length(model.constraints); ++k) {
            const auto note = [&](const View& term) {
                if (const auto own = open_.find(term.var); own != open_.end()) {
                    own->second.users.push_back(k);
                    enqueue(k);
                }
            };
            std::ranges::for_each(model.arguments_of(model.constraints[k].relation), note);
            note(model.constraints[k].result);
        }
    }

    /// Returns false if there is no solution.
    bool infer() {
        drain();
        eliminate();
        drain();
        return !infeasible_;
    }

    [[nodiscard]] Ends ends(const View& term) const {
        const auto own = open_.find(term.var);
        if (own == open_.end()) {
            const Range bounds = model_.bounds_of(term);
            return {bounds.low, bounds.high};
        }
        const Ends scaled = product(own->second.ends, {term.scale, term.scale});
        return {shifted(scaled.low, term.offset), shifted(scaled.high, term.offset)};
    }

    /// The term lies within these ends, which may be infinite.
    void confine(const View& term, Ends within) {
        const auto own = open_.find(term.var);
        if (own == open_.end()) return;
        within = {shifted(within.low, -Wide{term.offset}),
                  shifted(within.high, -Wide{term.offset})};
        if (term.scale < 0) within = negated(within);
        const Wide step = magnitude(term.scale);
        narrow(own->second, {infinite(within.low) ? within.low : ceil_div(within.low, step),
                             infinite(within.high) ? within.high : floor_div(within.high, step)});
    }

  private:
    /// Bounds may creep here too. Past this many, only a step from infinity counts.
    static constexpr Index kMaxSteps = 32;
    static constexpr Index kMaxEliminated = 200;

    struct Open {
        Ends ends;
        std::vector<Index> users;
        Index steps = 0;
    };

    static bool infinite(Wide end) { return magnitude(end) >= kInfinite; }
    static Wide shifted(Wide end, Wide by) { return infinite(end) ? end : end + by; }
    static Ends negated(Ends ends) { return {-ends.high, -ends.low}; }
    static Wide reach(Ends ends) { return std::max(magnitude(ends.low), magnitude(ends.high)); }
    static Ends around(Wide most) { return {-most, most}; }
    static Wide nearest_zero(Ends ends) { return std::max({ends.low, -ends.high, Wide{0}}); }

    /// Saturates: an infinite lower end then only says "too large", and `loosened` sees to that.
    static Wide times(Wide a, Wide b) {
        Wide result = 0;
        if (a == 0 || b == 0) return 0;
        if (!infinite(a) && !infinite(b) && !multiply_overflows(a, b, result) && !infinite(result))
            return result;
        return (a < 0) == (b < 0) ? kInfinite : -kInfinite;
    }

    static Ends loosened(Ends ends) {
        return {std::min(ends.low, kInfinite / 2), std::max(ends.high, -kInfinite / 2)};
    }

    static Ends product(Ends a, Ends b) {
        const auto [low, high] = std::minmax({times(a.low, b.low), times(a.low, b.high),
                                              times(a.high, b.low), times(a.high, b.high)});
        return loosened({low, high});
    }

    static Wide raised(Wide size, Wide exponent) {
        Wide result = 1;
        for (Wide k = std::min<Wide>(exponent, 128); k > 0; --k) result = times(result, size);
        return result;
    }

    void enqueue(Index constraint) {
        if (!queued_[constraint]) queue_.push_back(constraint);
        queued_[constraint] = true;
    }

    void narrow(Open& own, Ends to) {
        constexpr Wide kPast = Wide{kMaxValue} + 1;
        const Ends old = own.ends;
        if (to.low > -kPast) own.ends.low = std::max(old.low, std::min(to.low, kPast));
        if (to.high < kPast) own.ends.high = std::min(old.high, std::max(to.high, -kPast));
        infeasible_ = infeasible_ || own.ends.empty();
        if (own.ends.low == old.low && own.ends.high == old.high) return;
        const bool closed = infinite(old.low) != infinite(own.ends.low) ||
                            infinite(old.high) != infinite(own.ends.high);
        if (!closed && ++own.steps > kMaxSteps) return;
        for (const Index user : own.users) enqueue(user);
    }

    void drain() {
        for (; !queue_.empty() && !infeasible_; queue_.pop_front()) {
            const Constraint& constraint = model_.constraints[queue_.front()];
            watchdog_.spend(32 + std::int64_t{32} * constraint.relation.argument_count);
            queued_[queue_.front()] = false;
            if (const auto row = row_of(constraint)) {
                apply(*row, 1);
                if (row->equality) apply(*row, -1);
            } else {
                apply(constraint.relation, constraint.result);
            }
        }
    }

    /// Of a linear constraint that is known to hold or to fail.
    [[nodiscard]] std::optional<IntegerRow> row_of(const Constraint& constraint) const {
        const Op op = constraint.relation.op;
        const bool known = is_constant(constraint.result);
        const bool fails = op == Op::AtMostZero && known && constraint.result.offset == 0;
        if (op != Op::Sum &&
            !(is_linear(op) && (fails || (known && constraint.result.offset == 1))))
            return std::nullopt;
        IntegerRow row{{}, fails ? 1 : 0, op != Op::AtMostZero};
        const auto add = [&](const View& term) {
            row.constant += term.offset;
            if (!is_constant(term)) row.terms.push_back({term.var, term.scale});
        };
        for (const View& arg : model_.arguments_of(constraint.relation))
            add(fails ? arg.negated() : arg);
        if (op == Op::Sum) add(constraint.result.negated());
        return row;
    }

    /// sign * row <= 0
    void apply(const IntegerRow& row, Value sign) {
        const auto least = [&](const IntegerRow::Term& term) {
            return product(ends({term.column}), {sign * term.coefficient, sign * term.coefficient})
                .low;
        };
        std::vector<Wide> lows(row.terms.size());
        std::ranges::transform(row.terms, lows.begin(), least);
        const auto open_count = std::ranges::count_if(lows, infinite);
        Wide total = sign * row.constant;
        for (const Wide low : lows) {
            if (!infinite(low) && add_overflows(total, low, total)) return;
        }
        for (Index k = 0; k < length(lows); ++k) {
            if (open_count != (infinite(lows[k]) ? 1 : 0)) continue;
            const View term{row.terms[k].column,
                            static_cast<Value>(sign * row.terms[k].coefficient)};
            confine(term, loosened({-kInfinite, (infinite(lows[k]) ? 0 : lows[k]) - total}));
        }
    }

    void apply(const Relation& relation, const View& result) {
        const auto args = model_.arguments_of(relation);
        const auto constants = model_.constants_of(relation);
        const Index count = length(args);
        const auto all_within = [&](std::span<const View> terms, Ends within) {
            for (const View& term : terms) confine(term, within);
        };
        const auto hull_of = [](std::span<const Value> values) {
            return Ends{std::ranges::min(values), std::ranges::max(values)};
        };
        switch (relation.op) {
            case Op::Times: return apply_product(args[0], args[1], result);
            case Op::TruncDiv:
            case Op::TruncMod: return apply_division(relation.op, args[0], args[1], result);
            case Op::Power: return apply_power(args[0], args[1], result);
            case Op::Abs:
                confine(result, {nearest_zero(ends(args[0])), reach(ends(args[0]))});
                return confine(args[0], around(ends(result).high));
            case Op::Max:
                all_within(args, {-kInfinite, ends(result).high});
                for (const View& arg : args) confine(result, {ends(arg).low, kInfinite});
                return confine(result, hull(args));
            case Op::Element:
                confine(args[0], {0, entry_count(args.size(), constants.size()) - 1});
                if (count > 1 && is_constant(args[0]) && args[0].offset >= 0 &&
                    args[0].offset < count - 1)
                    confine(args[1 + args[0].offset], ends(result));
                return confine(result,
                               constants.empty() ? hull(args.subspan(1)) : hull_of(constants));
            case Op::Member:
                if (result != constant(1) || constants.empty()) return;
                // An end at the limit was written as infinity.
                return confine(args[0],
                               {constants.front() == -kMaxValue ? -kInfinite : constants.front(),
                                constants.back() == kMaxValue ? kInfinite : constants.back()});
            case Op::Table: return all_within(args, hull_of(constants));
            case Op::Inverse:
            case Op::Subcircuit:
            case Op::Circuit: return all_within(args, {0, count - 1});
            case Op::Cumulative: return all_within(args.subspan(count / 3), {0, kInfinite});
            case Op::Cardinality:
                for (Index k = 3; k < length(constants); k += 4) {
                    if (constants[k] != kNone) confine(args[constants[k]], {0, count});
                }
                return;
            default: return;
        }
    }

    [[nodiscard]] Ends hull(std::span<const View> terms) const {
        Ends all{kInfinite, -kInfinite};
        for (const View& term : terms)
            all = {std::min(all.low, ends(term).low), std::max(all.high, ends(term).high)};
        return all;
    }

    void apply_product(const View& x, const View& y, const View& result) {
        confine(result, product(ends(x), ends(y)));
        if (x == y) confine(result, {0, kInfinite});
        // A factor is no larger than a product that is not 0.
        for (const auto& [factor, other] : {std::pair(x, y), std::pair(y, x)}) {
            if (x == y || nearest_zero(ends(other)) > 0 || nearest_zero(ends(result)) > 0)
                confine(factor, around(reach(ends(result))));
        }
    }

    void apply_division(Op op, const View& x, const View& y, const View& result) {
        const Ends dividend = ends(x);
        const Wide divisor = reach(ends(y));
        confine(result, around(reach(dividend)));
        if (op == Op::TruncMod) confine(result, around(divisor));
        if (op == Op::TruncMod || ends(y).low >= 0)
            confine(result, {std::min<Wide>(dividend.low, 0), std::max<Wide>(dividend.high, 0)});
        if (op == Op::TruncDiv) confine(x, around(times(shifted(reach(ends(result)), 1), divisor)));
    }

    void apply_power(const View& base, const View& exponent, const View& result) {
        const Wide most = raised(std::max<Wide>(reach(ends(base)), 1), ends(exponent).high);
        const bool even = is_constant(exponent) && exponent.offset % 2 == 0;
        confine(result, {even || ends(base).low >= 0 ? 0 : -most, most});
        if (ends(base).low > 0 && ends(exponent).low >= 0)
            confine(result, loosened({raised(ends(base).low, ends(exponent).low), kInfinite}));
        const Wide size = reach(ends(result));
        if (ends(exponent).low > 0) confine(base, around(size));
        if (nearest_zero(ends(base)) < 2) return;
        if (!infinite(size)) confine(exponent, {-kInfinite, 128});
        if (nearest_zero(ends(result)) > 0) confine(exponent, {0, kInfinite});
    }

    /// Equations can pin down together what none of them bounds alone.
    void eliminate() {
        std::vector<VarId> targets;
        std::set<Index> users;
        for (const auto& [x, own] : open_) {
            if (!infinite(reach(own.ends))) continue;
            targets.push_back(x);
            users.insert(own.users.begin(), own.users.end());
        }
        if (infeasible_ || length(users) > kMaxEliminated) return;
        IntegerSystem system;
        std::map<VarId, Index> columns;
        for (const Index user : users) {
            auto row = row_of(model_.constraints[user]);
            if (!row) continue;
            for (auto& term : row->terms)
                term.column = columns.try_emplace(term.column, length(columns)).first->second;
            system.add(std::move(*row));
        }
        for (const auto& [x, column] : columns) {
            if (!infinite(ends({x}).high)) system.add({{{column, 1}}, -ends({x}).high});
            if (!infinite(ends({x}).low)) system.add({{{column, -1}}, ends({x}).low});
        }
        std::int64_t work = 2'000'000;
        for (const VarId x : targets) {
            if (!columns.contains(x) || work <= 0 || infeasible_) continue;
            std::int64_t share = std::min<std::int64_t>(work, 100'000);
            work -= share;
            const Ends shadow = system.project(columns[x], share);
            work += share;
            watchdog_.check();
            infeasible_ = shadow.empty();
            confine({x}, loosened(shadow));
        }
    }

    const ModelData& model_;
    Watchdog& watchdog_;
    std::map<VarId, Open> open_;
    std::deque<Index> queue_;
    std::vector<bool> queued_;
    bool infeasible_ = false;
};

}  // namespace bimodal::detail::flatzinc
