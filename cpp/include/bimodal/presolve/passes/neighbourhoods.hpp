// Counts neighbours where one table is put on many pairs of an AllDifferent's terms, as in subgraph
// isomorphism. A term's value needs as many partners as the term has, and two terms' values as many
// common partners as the terms have. It keeps every solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"
#include "bimodal/support/bits.hpp"

namespace bimodal::detail {

/// Without directions and loops.
class Neighbours {
  public:
    explicit Neighbours(Index count) : rows_(count, BitArray(count)) {}

    void join(Index a, Index b) {
        if (a == b) return;
        rows_[a].set(b);
        rows_[b].set(a);
    }

    [[nodiscard]] Index count() const { return length(rows_); }

    /// The degrees of its neighbours, falling.
    [[nodiscard]] std::vector<std::vector<Index>> degree_sequences() const {
        std::vector<Index> degrees;
        degrees.reserve(rows_.size());
        for (const BitArray& row : rows_) degrees.push_back(row.count());
        std::vector<std::vector<Index>> sequences(rows_.size());
        for (Index v = 0; v < count(); ++v) {
            rows_[v].for_each([&](Index u) { sequences[v].push_back(degrees[u]); });
            std::ranges::sort(sequences[v], std::greater{});
        }
        return sequences;
    }

    [[nodiscard]] Index common(Index a, Index b) const {
        Index both = 0;
        for (Index k = 0; k < rows_[a].word_count(); ++k)
            both += count_bits(rows_[a].word(k) & rows_[b].word(k));
        return both;
    }

  private:
    std::vector<BitArray> rows_;
};

class NeighbourhoodCounter {
  public:
    explicit NeighbourhoodCounter(NormalForm& form) : form_(form), flat_(form.flat) {}

    bool run() {
        const auto is_binary = [](const Primitive& own) {
            return own.op == Op::Table && own.args.size() == 2;
        };
        if (std::ranges::count_if(flat_.primitives, is_binary) < kFewestTables ||
            !take_largest_all_different())
            return false;
        const auto table = std::ranges::find_if(flat_.primitives, [&](const Primitive& own) {
            return is_binary(own) && is_covered(own);
        });
        if (table == flat_.primitives.end()) return false;
        Neighbours pattern(length(terms_));
        for (const Primitive& own : flat_.primitives) {
            if (is_binary(own) && own.constants == table->constants && is_covered(own))
                pattern.join(places_[own.args[0]], places_[own.args[1]]);
        }
        Neighbours target(static_cast<Index>(values_.size()));
        for (auto rows = table->values(); !rows.empty(); rows = rows.subspan(2)) {
            if (holds({&values_, 1}, rows[0]) && holds({&values_, 1}, rows[1]))
                target.join(static_cast<Index>(rows[0] - values_.low),
                            static_cast<Index>(rows[1] - values_.low));
        }
        filter_by_degrees(pattern, target);
        add_tables_of_common_partners(pattern, target);
        return true;
    }

  private:
    static constexpr Index kFewestTables = 8;
    static constexpr Size kMostValues = 2048;
    static constexpr Index kTablesForATerm = 16;

    bool take_largest_all_different() {
        for (const Primitive& own : flat_.primitives) {
            if (own.op == Op::AllDifferent && own.values().empty() &&
                own.args.size() > terms_.size())
                terms_ = own.args;
        }
        for (Index k = 0; k < length(terms_); ++k) {
            places_[terms_[k]] = k;
            values_ = hull_of(values_, flat_.bounds(terms_[k]));
        }
        return !terms_.empty() && values_.size() <= kMostValues && terms_.size() <= values_.size();
    }

    [[nodiscard]] bool is_covered(const Primitive& table) const {
        return places_.contains(table.args[0]) && places_.contains(table.args[1]);
    }

    void filter_by_degrees(const Neighbours& pattern, const Neighbours& target) {
        const auto needed = pattern.degree_sequences();
        const auto offered = target.degree_sequences();
        for (Index t = 0; t < pattern.count(); ++t) {
            ValueSet allowed;
            form_.watchdog.spend(std::int64_t{target.count()} * (4 + length(needed[t])));
            for (Index v = 0; v < target.count(); ++v) {
                if (needed[t].size() <= offered[v].size() &&
                    std::equal(needed[t].begin(), needed[t].end(), offered[v].begin(),
                               std::less_equal{}))
                    append(allowed, {values_.low + v, values_.low + v});
            }
            flat_.restrict(terms_[t], allowed);
        }
    }

    /// The pairs of values with so many common partners; null if most pairs are among them.
    Constants pairs_with(const Neighbours& target, Index common) {
        std::vector<Value> rows;
        for (Index a = 0; a < target.count(); ++a) {
            form_.watchdog.spend(std::int64_t{a} * (4 + target.count() / kWordBits));
            for (Index b = 0; b < a; ++b) {
                if (target.common(a, b) >= common)
                    rows.insert(rows.end(), {values_.low + a, values_.low + b, values_.low + b,
                                             values_.low + a});
            }
            if (rows.size() > values_.size() * values_.size()) return nullptr;
        }
        if (rows.empty()) flat_.fail();
        return share(std::move(rows));
    }

    /// One common partner is what arc consistency sees already.
    void add_tables_of_common_partners(const Neighbours& pattern, const Neighbours& target) {
        constexpr Index kMostCommon = 4;
        std::map<Index, Constants> tables;
        Index room = kTablesForATerm * pattern.count();
        for (Index a = 0; a < pattern.count(); ++a) {
            form_.watchdog.spend(std::int64_t{a} * (4 + pattern.count() / kWordBits));
            for (Index b = 0; b < a && room > 0; ++b) {
                const Index common = std::min(pattern.common(a, b), kMostCommon);
                if (common < 2) continue;
                if (!tables.contains(common)) tables[common] = pairs_with(target, common);
                if (!tables[common]) continue;
                flat_.primitives.push_back({Op::Table,
                                            {terms_[a], terms_[b]},
                                            constant(1),
                                            tables[common],
                                            kImpliedTable});
                --room;
            }
        }
    }

    NormalForm& form_;
    FlatModel& flat_;
    Views terms_;
    std::map<View, Index> places_;
    Range values_{kMaxValue, -kMaxValue};
};

inline bool count_neighbourhoods(NormalForm& form) { return NeighbourhoodCounter(form).run(); }

}  // namespace bimodal::detail
