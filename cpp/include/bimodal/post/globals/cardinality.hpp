// How often each listed value is taken.
// Packed as the terms and then the counts; the constants in fours: value, low, high, count or -1.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <span>
#include <stdexcept>
#include <utility>
#include <vector>

#include "bimodal/constraints/counting/cardinality.hpp"
#include "bimodal/constraints/counting/word_cardinality.hpp"
#include "bimodal/constraints/logic/equality.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/counting_constraints.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

/// How often a value occurs: `low` to `high` times, which may be one and the same term.
struct Occurrences {
    View low;
    View high;
};

inline Global cardinality_of(Views terms, std::span<const Value> values,
                             std::span<const Occurrences> counts) {
    check_same_length(values.size(), counts.size(), "values and counts");
    check_limit(Wide{length(values)} * (values.size() + terms.size()), kMaxCardinalityBits,
                "values times (values + terms) in one global_cardinality");
    Global global{Op::Cardinality, std::move(terms)};
    for (Index k = 0; k < length(values); ++k) {
        const auto [low, high] = counts[k];
        if (is_constant(low) && is_constant(high)) {
            global.constants.insert(global.constants.end(),
                                    {values[k], low.offset, high.offset, kNone});
        } else if (low == high) {
            global.constants.insert(global.constants.end(),
                                    {values[k], 0, kMaxValue, length(global.args)});
            global.args.push_back(low);
        } else {
            throw std::invalid_argument("a (low, high) count must be a pair of integers");
        }
    }
    return global;
}

inline Global pack_cardinality(Arguments& a) {
    std::vector<Occurrences> counts;
    for (Index k = 0; k + 1 < length(a[2].terms); k += 2)
        counts.push_back({a[2].terms[k], a[2].terms[k + 1]});
    return cardinality_of(std::move(a[0].terms), a[1].values, counts);
}

inline Arguments unpack_cardinality(const Global& global) {
    Arguments a{{global.args}, {}, {}};
    for (Index k = 0; k < length(global.constants); k += 4) {
        const Value count = global.constants[k + 3];
        a[1].values.push_back(global.constants[k]);
        for (const Index end : {k + 1, k + 2})
            a[2].terms.push_back(count == kNone ? constant(global.constants[end])
                                                : global.args[count]);
        if (count != kNone) a[0].terms.pop_back();
    }
    return a;
}

/// The flow treats each count alone; their total is known too.
inline void add_count_total(FlatModel& flat, Primitive& cardinality, Watchdog& /*watchdog*/) {
    const Views& args = cardinality.args;
    const auto quotas = cardinality.values();
    Views total;
    std::vector<Value> values;
    for (Index k = 0; k < length(quotas); k += 4) {
        if (quotas[k + 3] == kNone) continue;
        values.push_back(quotas[k]);
        total.push_back(args[quotas[k + 3]]);
    }
    const ValueSet counted = set_of(values);
    if (total.empty() || size_of(counted) < values.size()) return;
    const auto terms = std::span(args).first(args.size() - total.size());
    const bool all_counted = std::ranges::all_of(terms, [&](const View& term) {
        const Range bounds = flat.bounds(term);
        return intersection_of({&bounds, 1}, counted) == ValueSet{bounds};
    });
    total.push_back(constant(-length(terms)));
    flat.add_linear(total, all_counted);
}

inline void post_cardinality(Poster& poster, Primitive& cardinality) {
    if (!cardinality.constants) return;
    const std::vector<Value>& packed = *cardinality.constants;
    std::map<Value, Quota> by_value;
    Index term_count = length(cardinality.args);
    for (Index k = 0; k < length(packed); k += 4) {
        Quota& quota =
            by_value.try_emplace(packed[k], Quota{packed[k], {0, kMaxValue}, {}}).first->second;
        quota.times = {std::max(quota.times.low, packed[k + 1]),
                       std::min(quota.times.high, packed[k + 2])};
        if (packed[k + 3] == kNone) continue;
        --term_count;
        const View count = cardinality.args[packed[k + 3]];
        if (quota.count) poster.engine().post<EqualIff>(*quota.count, count, poster.boolean());
        quota.count = count;
    }
    std::vector<Quota> quotas;
    quotas.reserve(by_value.size());
    for (const auto& entry : by_value) quotas.push_back(entry.second);
    const bool has_counts = term_count < length(cardinality.args);
    cardinality.args.resize(term_count);
    if (!has_counts && length(quotas) <= WordCardinality::kMostValues &&
        !repeats_variable(poster.store(), cardinality.args)) {
        poster.engine().post<WordCardinality>(poster.store(), std::move(cardinality.args),
                                              std::move(quotas));
        return;
    }
    poster.engine().post<Cardinality>(std::move(cardinality.args), std::move(quotas));
}

inline bool keeps_quotas(std::span<const Value> values, std::span<const Value> quotas) {
    std::map<Value, Value> times;
    for (const Value value : values.first(counted_terms(values.size(), quotas))) ++times[value];
    for (Index k = 0; k < length(quotas); k += 4) {
        const Value own = times[quotas[k]];
        if (own < quotas[k + 1] || own > quotas[k + 2] ||
            (quotas[k + 3] != kNone && values[quotas[k + 3]] != own))
            return false;
    }
    return true;
}

/// Each value as seldom as it may be, and for the other terms one that is not listed.
inline std::optional<Views> cardinality_stand_ins(const Primitive& cardinality) {
    const auto quotas = cardinality.values();
    const Index count = counted_terms(cardinality.args.size(), quotas);
    std::map<Value, Value> least;
    for (Index k = 0; k < length(quotas); k += 4)
        least[quotas[k]] = std::max(least[quotas[k]], quotas[k + 1]);
    Value unlisted = 0;
    while (least.contains(unlisted)) ++unlisted;
    std::vector<Value> values;
    for (const auto& [value, times] : least) {
        if (times > count - length(values)) return std::nullopt;
        values.insert(values.end(), times, value);
    }
    values.resize(cardinality.args.size(), unlisted);
    for (Index k = 0; k < length(quotas); k += 4) {
        if (quotas[k + 3] != kNone) values[quotas[k + 3]] = least[quotas[k]];
    }
    if (!keeps_quotas(values, quotas)) return std::nullopt;
    return constants_by(values.size(), [&](Value k) { return values[k]; });
}

inline GlobalKind cardinality_kind() {
    return {
        .op = Op::Cardinality,
        .parameters = {{"terms"}, {"values", Parameter::Values}, {"counts", Parameter::Counts}},
        .pack = pack_cardinality,
        .unpack = unpack_cardinality,
        .holds = keeps_quotas,
        .stand_ins = cardinality_stand_ins,
        .prepare = add_count_total,
        .post = post_cardinality,
    };
}

}  // namespace bimodal::detail
