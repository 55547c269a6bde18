// What the scheduling constraints share. Each is packed as lists of one length, with the starts
// first and the durations second.
#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <stdexcept>
#include <string>
#include <utility>

#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/global_kind.hpp"

namespace bimodal::detail {

inline void check_ends(const ModelData& model, std::span<const View> starts,
                       std::span<const View> durations) {
    for (Index t = 0; t < length(starts); ++t)
        checked(Wide{model.bounds_of(starts[t]).high} + model.bounds_of(durations[t]).high,
                "the end of a task");
}

/// An expression is kept from being negative; a number that is must be a mistake.
inline void check_not_negative(std::span<const View> amounts, const char* what) {
    for (Index k = 0; k < length(amounts); ++k) {
        if (is_constant(amounts[k]) && amounts[k].offset < 0)
            throw std::invalid_argument(std::string(what) + " must not be negative, but entry " +
                                        std::to_string(k) + " is " +
                                        std::to_string(amounts[k].offset));
    }
}

/// Whether two stretches share a moment. Each is a start and a length.
constexpr bool overlap(Value a, Value a_length, Value b, Value b_length) {
    return std::max(a, b) < std::min(Wide{a} + a_length, Wide{b} + b_length);
}

/// The Boolean that something is present and has no size of 0. The sizes are kept from being
/// negative.
inline View takes_room(FlatModel& flat, const View& present, std::initializer_list<View> sizes) {
    Views reasons_not{present.complement()};
    for (const View& size : sizes) {
        flat.restrict(size, Range{0, kMaxValue});
        if (flat.bounds(size).high == 0) reasons_not.push_back(constant(1));
        if (flat.bounds(size).low == 0) reasons_not.push_back(flat.equals(size, 0));
    }
    return flat.resolve(flat.any_of(std::move(reasons_not)).complement());
}

/// With the terms from `first` on as 0.
inline std::optional<Views> with_zeros_from(const Primitive& constraint, Index first) {
    Views terms(constraint.args.begin(), constraint.args.begin() + first);
    terms.resize(constraint.args.size(), constant(0));
    return terms;
}

}  // namespace bimodal::detail
