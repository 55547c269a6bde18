// States the count of distinct values, and the loads of bins, through Booleans about values.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>

#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

/// The values that the terms can take between them, if there are at most `most` pairs of a term and
/// a value; each with the terms that can take it.
inline std::optional<std::map<Value, Views>> takers_by_value(FlatModel& flat, const Views& terms,
                                                             Size most, Watchdog& watchdog) {
    for (const View& term : terms) {
        if (flat.size(term) > most) return std::nullopt;
        most -= flat.size(term);
    }
    std::map<Value, Views> takers;
    for (const View& term : terms) {
        const View own = flat.resolve(term);
        for_each_in(flat.domain(own.var), [&](Value x) {
            watchdog.spend(32);
            takers[own.at(x)].push_back(own);
        });
    }
    return takers;
}

/// A Boolean for each value, that it is taken; or on wide domains one for each term, that no
/// earlier term has its value.
inline void add_distinct_count(FlatModel& flat, const Primitive& count, Watchdog& watchdog) {
    const Views& terms = count.args;
    const Size pairs = terms.size() * terms.size() / 2;
    Views counted;
    if (const auto takers = takers_by_value(
            flat, terms, std::min<Size>(256 * terms.size() + 4 * pairs, kMaxPairs), watchdog)) {
        for (const auto& [value, own] : *takers) {
            watchdog.spend(std::int64_t{128} * length(own));
            Views ways;
            for (const View& term : own) ways.push_back(flat.equals(term, value));
            counted.push_back(flat.any_of(std::move(ways)));
        }
    } else {
        check_limit(pairs, kMaxPairs,
                    "pairs of terms, and of a term and a value, in one count_distinct");
        for (Index k = 0; k < length(terms); ++k) {
            watchdog.spend(std::int64_t{64} * k);
            Views repeats;
            for (const View& earlier : std::span(terms).first(k))
                flat.add_linear(std::array{terms[k], earlier.negated()}, true,
                                repeats.emplace_back(flat.add_variable({0, 1})));
            counted.push_back(flat.any_of(std::move(repeats)).complement());
        }
    }
    counted.push_back(count.result.negated());
    flat.add_linear(counted, true);
}

/// Each load is a sum of Booleans. Once every bin that the items can go to has one, their total is
/// known too, which no single sum sees.
class BinLoads {
  public:
    BinLoads(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void add(const Primitive& load) {
        const Value bin = load.args[0].offset;
        const Views items(load.args.begin() + 1, load.args.end());
        watchdog_.spend(std::int64_t{128} * length(items));
        Views parts{load.result.negated()};
        Range used{kMaxValue, -kMaxValue};
        Value total = 0;
        for (Index item = 0; item < length(items); ++item) {
            const View is_here = flat_.equals(items[item], bin);
            const Value size = load.values()[item];
            if (size != 0) parts.push_back({is_here.var, size, size * is_here.offset});
            used = {std::min(used.low, flat_.bounds(items[item]).low),
                    std::max(used.high, flat_.bounds(items[item]).high)};
            total += size;
        }
        flat_.add_linear(parts, true);
        if (!holds({&used, 1}, bin)) return;
        std::map<Value, View>& loads = packings_[{load.constants.get(), items}];
        loads[bin] = load.result;
        if (loads.begin()->first != used.low || loads.rbegin()->first != used.high ||
            loads.size() != used.size())
            return;
        parts.assign(1, constant(-total));
        for (const auto& entry : loads) parts.push_back(entry.second);
        flat_.add_linear(parts, true);
    }

  private:
    FlatModel& flat_;
    Watchdog& watchdog_;
    std::map<std::pair<const void*, Views>, std::map<Value, View>> packings_;  // by sizes and items
};

}  // namespace bimodal::detail
