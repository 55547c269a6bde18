// No two terms are equal.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/post.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

inline Global all_different_of(Views terms, Algorithm algorithm, std::vector<Value> exceptions) {
    std::ranges::sort(exceptions);
    exceptions.erase(std::unique(exceptions.begin(), exceptions.end()), exceptions.end());
    return {Op::AllDifferent, std::move(terms), std::move(exceptions),
            static_cast<std::uint8_t>(algorithm)};
}

/// All the terms lie in 0..count-1, and the first `count` differ.
inline void add_permutation(FlatModel& flat, const Views& terms, Index count) {
    for (const View& term : terms) flat.restrict(term, Range{0, count - 1});
    flat.primitives.push_back({Op::AllDifferent, Views(terms.begin(), terms.begin() + count)});
}

inline bool are_distinct(std::span<const Value> values, std::span<const Value> exceptions = {}) {
    std::vector<Value> counted(values.begin(), values.end());
    std::erase_if(counted,
                  [&](Value value) { return std::ranges::binary_search(exceptions, value); });
    return size_of(set_of(counted)) == counted.size();
}

inline bool is_permutation(std::span<const Value> values) {
    return values.empty() || set_of(values) == ValueSet{{0, length(values) - 1}};
}

inline std::optional<Views> places_as_stand_ins(const Primitive& constraint) {
    return constants_by(constraint.args.size(), [](Value k) { return k; });
}

inline GlobalKind all_different_kind() {
    return {
        .op = Op::AllDifferent,
        .parameters = {{"terms"},
                       {"except_values", Parameter::Keyword},
                       {"algorithm", Parameter::Choice}},
        .pack =
            [](Arguments& a) {
                const Value algorithm =
                    checked_index(a[2].values[0], static_cast<std::size_t>(Algorithm::Forward) + 1);
                return all_different_of(std::move(a[0].terms), static_cast<Algorithm>(algorithm),
                                        std::move(a[1].values));
            },
        .unpack =
            [](const Global& g) {
                return Arguments{{g.args}, {{}, g.constants}, {{}, {g.option}}};
            },
        .holds = are_distinct,
        .stand_ins = places_as_stand_ins,
        .post =
            [](Poster& poster, Primitive& c) {
                if (c.values().empty()) poster.structure().distinct.push_back(c.args);
                Guide* const guide = post_all_different(
                    poster.engine(), {std::move(c.args), {c.values().begin(), c.values().end()}},
                    static_cast<Algorithm>(c.option), poster.cache<BitsetFamilies>());
                if (guide != nullptr) poster.structure().matchings.push_back(guide);
            },
    };
}

}  // namespace bimodal::detail
