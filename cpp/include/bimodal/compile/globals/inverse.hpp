// f[i] == j exactly when g[j] == i.
#pragma once

#include <span>
#include <utility>

#include "bimodal/compile/globals/all_different.hpp"
#include "bimodal/constraints/all_different/inverse.hpp"

namespace bimodal::detail {

inline Global inverse_of(std::span<const View> f, std::span<const View> g) {
    check_same_length(f.size(), g.size(), "f and g");
    return {Op::Inverse, joined({f, g})};
}

inline GlobalKind inverse_kind() {
    return {
        .op = Op::Inverse,
        .name = "inverse",
        .parameters = {{"f"}, {"g"}},
        .pack = [](Arguments& a) { return inverse_of(a[0].terms, a[1].terms); },
        .unpack = [](const Global& g) { return split_evenly(g.args, 2); },
        .prepare =
            [](FlatModel& flat, const Primitive& c, Watchdog& /*watchdog*/) {
                add_permutation(flat, c.args, length(c.args) / 2);
            },
        .post = [](Poster& poster,
                   Primitive& c) { poster.engine().post<InverseChannel>(std::move(c.args)); },
    };
}

}  // namespace bimodal::detail
