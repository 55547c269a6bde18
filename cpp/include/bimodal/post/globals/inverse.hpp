// f[i] == j exactly when g[j] == i.
#pragma once

#include <optional>
#include <span>
#include <utility>

#include "bimodal/constraints/all_different/inverse.hpp"
#include "bimodal/constraints/shared_values.hpp"
#include "bimodal/post/globals/all_different.hpp"

namespace bimodal::detail {

inline Global inverse_of(std::span<const View> f, std::span<const View> g) {
    check_same_length(f.size(), g.size(), "f and g");
    return {Op::Inverse, joined({f, g})};
}

inline bool are_inverse(std::span<const Value> values, std::span<const Value> /*constants*/) {
    const Index count = length(values) / 2;
    for (Index i = 0; i < count; ++i) {
        if (values[i] < 0 || values[i] >= count || values[count + values[i]] != i) return false;
    }
    return true;
}

/// Fixing `g[j]` to i says all that taking j from the rest of f would, unless one of those is also
/// a term of g.
inline void post_inverse(Poster& poster, Primitive& inverse) {
    if (!repeats_variable(poster.store(), inverse.args)) {
        const PropagatorId channel = poster.engine().propagator_count();
        const auto middle = inverse.args.begin() + length(inverse.args) / 2;
        auto& families = poster.cache<BitsetFamilies>();
        keep_passes_from(channel, poster.store(), {inverse.args.begin(), middle}, families);
        keep_passes_from(channel, poster.store(), {middle, inverse.args.end()}, families);
    }
    poster.engine().post<InverseChannel>(std::move(inverse.args));
}

inline GlobalKind inverse_kind() {
    return {
        .op = Op::Inverse,
        .parameters = {{"f"}, {"g"}},
        .pack = [](Arguments& a) { return inverse_of(a[0].terms, a[1].terms); },
        .unpack = [](const Global& g) { return split_evenly(g.args, 2); },
        .holds = are_inverse,
        .stand_ins =
            [](const Primitive& c) {
                return std::optional(
                    constants_by(c.args.size(), [&](Value k) { return k % (length(c.args) / 2); }));
            },
        .prepare =
            [](FlatModel& flat, Primitive& c, Watchdog& /*watchdog*/) {
                const Index count = length(c.args) / 2;
                add_permutation(flat, c.args, count);
                if (std::equal(c.args.begin(), c.args.begin() + count, c.args.begin() + count))
                    return;
                flat.primitives.push_back({Op::AllDifferent,
                                           Views(c.args.begin() + count, c.args.end()), constant(1),
                                           nullptr, static_cast<std::uint8_t>(Algorithm::Forward)});
            },
        .post = post_inverse,
    };
}

}  // namespace bimodal::detail
