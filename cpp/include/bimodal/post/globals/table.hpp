// The terms equal one of the listed rows.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <tuple>
#include <utility>
#include <vector>

#include "bimodal/constraints/extension/binary_table.hpp"
#include "bimodal/constraints/extension/table.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

/// `rows` holds the entries row after row.
inline Global table_of(Views terms, std::vector<Value> rows, std::size_t row_count) {
    if (rows.size() != row_count * terms.size()) {
        throw std::invalid_argument("each row of a table needs one entry for each of its " +
                                    std::to_string(terms.size()) + " terms");
    }
    if (terms.empty() || row_count == 0) return {Op::Holds, {constant(row_count > 0 ? 1 : 0)}};
    return {Op::Table, std::move(terms), std::move(rows)};
}

inline std::vector<Value> column_of(const Primitive& table, Index t) {
    const auto rows = table.values();
    std::vector<Value> column;
    for (Index k = t; k < length(rows); k += length(table.args)) column.push_back(rows[k]);
    return column;
}

inline void trim_to_columns(FlatModel& flat, Primitive& table, Watchdog& watchdog) {
    for (Index t = 0; t < length(table.args); ++t) {
        const std::vector<Value> column = column_of(table, t);
        flat.restrict(table.args[t], set_of(column, watchdog));
        watchdog.spend(length(column));
    }
}

inline void post_binary_table(Poster& poster, const Primitive& table) {
    using Bitmap = std::array<Value, 4>;  // of a term: what its bits mean, and how many there are
    using Cache =
        std::map<std::tuple<const void*, Index, Bitmap, Bitmap>, std::shared_ptr<const Partners>>;
    const Store& store = poster.store();
    const auto bitmap = [&](const View& term) {
        return Bitmap{term.scale, term.offset, store.variable(term.var).base,
                      store.variable(term.var).word_count};
    };
    for (const Index side : {0, 1}) {
        const View& from = table.args[side];
        const View& to = table.args[1 - side];
        auto& partners =
            poster.cache<Cache>()[{table.constants.get(), side, bitmap(from), bitmap(to)}];
        if (!partners)
            partners = std::make_shared<Partners>(
                BinaryTable::partners_of(store, from, to, table.values(), side));
        poster.engine().post<BinaryTable>(
            from.var, to.var, partners, table.option == kImpliedTable ? Event::Fix : Event::Change);
    }
}

inline void post_table(Poster& poster, Primitive& table) {
    const auto fits = [&](const View& term) { return BinaryTable::fits(poster.store(), term); };
    if (table.args.size() == 2 && poster.clauses() == nullptr &&
        table.args[0].var != table.args[1].var && std::ranges::all_of(table.args, fits))
        return post_binary_table(poster, table);
    if (table.option == kImpliedTable) return;
    using Tables = std::map<std::pair<const void*, Index>, std::shared_ptr<TableColumns>>;
    auto& columns = poster.cache<Tables>()[{table.constants.get(), length(table.args)}];
    if (!columns) {
        columns = std::make_shared<TableColumns>();
        for (Index t = 0; t < length(table.args); ++t)
            columns->emplace_back(column_of(table, t), poster.store().watchdog());
    }
    poster.engine().post<Table>(table.args, columns);
}

inline bool is_a_row(std::span<const Value> values, std::span<const Value> rows) {
    for (; !rows.empty(); rows = rows.subspan(values.size())) {
        if (std::ranges::equal(values, rows.first(values.size()))) return true;
    }
    return false;
}

inline GlobalKind table_kind() {
    return {
        .op = Op::Table,
        .parameters = {{"terms"}, {"rows", Parameter::Rows}},
        .pack =
            [](Arguments& a) {
                const std::size_t row_count =
                    a[1].values.size() / std::max<std::size_t>(a[0].terms.size(), 1);
                return table_of(std::move(a[0].terms), std::move(a[1].values), row_count);
            },
        .unpack = [](const Global& g) { return Arguments{{g.args}, {{}, g.constants}}; },
        .holds = is_a_row,
        .stand_ins =
            [](const Primitive& c) {
                return std::optional(
                    constants_by(c.args.size(), [&](Value k) { return c.values()[k]; }));
            },
        .prepare = trim_to_columns,
        .post = post_table,
    };
}

}  // namespace bimodal::detail
