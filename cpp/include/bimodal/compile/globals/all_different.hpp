// No two terms are equal.
#pragma once

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/compile/globals/kind.hpp"
#include "bimodal/compile/poster.hpp"
#include "bimodal/constraints/all_different/post.hpp"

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

inline GlobalKind all_different_kind() {
    return {
        .op = Op::AllDifferent,
        .name = "all_different",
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
        .post =
            [](Poster& poster, Primitive& c) {
                post_all_different(
                    poster.engine(), {std::move(c.args), {c.values().begin(), c.values().end()}},
                    static_cast<Algorithm>(c.option), poster.cache<BitsetFamilies>());
            },
    };
}

}  // namespace bimodal::detail
