// One list is at most another in dictionary order.
// Packed as two lists of one length, whose last entries decide a tie.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <utility>

#include "bimodal/constraints/logic/lex.hpp"
#include "bimodal/post/poster.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

/// A list that is a proper prefix of the other is the lesser, as with Python's tuples.
inline Global lex_of(Views a, Views b, bool strict = false) {
    const bool tie_fails = strict ? a.size() >= b.size() : a.size() > b.size();
    a.resize(std::min(a.size(), b.size()));
    b.resize(a.size());
    a.push_back(constant(tie_fails ? 1 : 0));
    b.push_back(constant(0));
    return {Op::LexLessEqual, joined({a, b})};
}

inline GlobalKind lex_kind() {
    return {
        .op = Op::LexLessEqual,
        .parameters = {{"a"}, {"b"}},
        .pack = [](Arguments& a) { return lex_of(std::move(a[0].terms), std::move(a[1].terms)); },
        .unpack =
            [](const Global& g) {
                Arguments lists = split_evenly(g.args, 2);
                for (Argument& list : lists) list.terms.pop_back();
                return lists;
            },
        .holds =
            [](std::span<const Value> values, std::span<const Value> /*constants*/) {
                const std::size_t half = values.size() / 2;
                return !std::ranges::lexicographical_compare(values.last(half), values.first(half));
            },
        .stand_ins =
            [](const Primitive& c) { return std::optional(Views(c.args.size(), constant(0))); },
        .post =
            [](Poster& poster, Primitive& c) {
                const Arguments lists = split_evenly(c.args, 2);
                poster.engine().post<LexLessEqual>(lists[0].terms, lists[1].terms);
            },
        .walks_values = false,
    };
}

}  // namespace bimodal::detail
