// The terms equal none of the listed rows.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/post/globals/table.hpp"

namespace bimodal::detail {

inline Global forbidden_rows_of(Views terms, std::vector<Value> rows, std::size_t row_count) {
    // The terms must still be defined.
    if (row_count == 0 && !terms.empty()) return {Op::ForbiddenRows, std::move(terms)};
    Global table = table_of(std::move(terms), std::move(rows), row_count);
    if (table.op == Op::Holds) return {Op::Holds, {table.args[0].complement()}};
    table.op = Op::ForbiddenRows;
    return table;
}

/// All other rows within the terms' bounds, unless they are far more than the forbidden ones.
inline std::optional<std::vector<Value>> allowed_rows(FlatModel& flat, const Primitive& table,
                                                      Watchdog& watchdog) {
    const Index width = length(table.args);
    const auto rows = table.values();
    const Size most = 256 + 8 * rows.size() / width;
    std::vector<Range> ranges;
    Size count = 1;
    for (const View& term : table.args) {
        if (ranges.emplace_back(flat.bounds(term)).size() > most / count) return std::nullopt;
        count *= ranges.back().size();
    }
    std::vector<bool> forbidden(count);
    for (Index first = 0; first < length(rows); first += width) {
        Size place = 0;
        Index t = width - 1;
        for (; t >= 0 && holds({&ranges[t], 1}, rows[first + t]); --t)
            place = place * ranges[t].size() + distance(ranges[t].low, rows[first + t]);
        if (t < 0) forbidden[place] = true;
    }
    std::vector<Value> allowed;
    for (Size place = 0; place < count; ++place) {
        watchdog.spend(std::int64_t{8} * width);
        Size rest = place;
        for (Index t = 0; t < width && !forbidden[place]; rest /= ranges[t++].size())
            allowed.push_back(step_up(ranges[t].low, rest % ranges[t].size()));
    }
    return allowed;
}

/// As a table of the other rows, or else as a clause for each row.
inline void prepare_forbidden_rows(FlatModel& flat, Primitive& table, Watchdog& watchdog) {
    if (auto allowed = allowed_rows(flat, table, watchdog)) {
        if (allowed->empty()) return flat.fail();
        Primitive other{Op::Table, table.args, constant(1), share(std::move(*allowed))};
        trim_to_columns(flat, other, watchdog);
        return flat.primitives.push_back(std::move(other));
    }
    for (auto entry = table.values().begin(); entry != table.values().end();) {
        watchdog.spend(std::int64_t{64} * length(table.args));
        Views differs;
        for (const View& term : table.args)
            differs.push_back(flat.equals(term, *entry++).complement());
        flat.add_clause(std::move(differs));
    }
}

inline GlobalKind forbidden_rows_kind() {
    return {
        .op = Op::ForbiddenRows,
        .parameters = {{"terms"}, {"rows", Parameter::Rows}},
        .pack =
            [](Arguments& a) {
                const std::size_t row_count =
                    a[1].values.size() / std::max<std::size_t>(a[0].terms.size(), 1);
                return forbidden_rows_of(std::move(a[0].terms), std::move(a[1].values), row_count);
            },
        .unpack = [](const Global& g) { return Arguments{{g.args}, {{}, g.constants}}; },
        .holds = [](std::span<const Value> values,
                    std::span<const Value> rows) { return !is_a_row(values, rows); },
        .stand_ins =
            [](const Primitive& c) {
                const ValueSet listed = set_of(column_of(c, 0));
                const auto run = range_reaching(listed, 0);
                Views terms = c.args;
                terms[0] = constant(holds(listed, 0) ? run->high + 1 : 0);
                return std::optional(terms);
            },
        .prepare = prepare_forbidden_rows,
    };
}

}  // namespace bimodal::detail
