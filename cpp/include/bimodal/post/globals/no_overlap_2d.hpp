// Rectangles that are present do not overlap.
// Packed as x, y, widths, heights and presence.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/scheduling/rectangles.hpp"
#include "bimodal/post/globals/tasks.hpp"

namespace bimodal::detail {

inline Global no_overlap_2d_of(std::span<const View> x, std::span<const View> y,
                               std::span<const View> widths, std::span<const View> heights,
                               std::span<const View> present) {
    check_same_length(x.size(), y.size(), "x and y");
    check_same_length(x.size(), widths.size(), "x and widths");
    check_same_length(x.size(), heights.size(), "x and heights");
    check_same_length(x.size(), present.size(), "x and present");
    check_limit(x.size(), kMaxRectangles, "rectangles in one no_overlap_2d");
    check_not_negative(widths, "widths");
    check_not_negative(heights, "heights");
    return {Op::NoOverlap2d, joined({x, y, widths, heights, present})};
}

inline bool no_rectangles_overlap(std::span<const Value> values,
                                  std::span<const Value> /*constants*/) {
    const Index count = length(values) / 5;
    const auto at = [&](Index list, Index k) { return values[list * count + k]; };
    const auto meet = [&](Index axis, Index i, Index j) {
        return overlap(at(axis, i), at(2 + axis, i), at(axis, j), at(2 + axis, j));
    };
    for (Index i = 0; i < count; ++i) {
        if (at(2, i) < 0 || at(3, i) < 0) return false;
        for (Index j = 0; j < i; ++j) {
            if (at(4, i) + at(4, j) == 2 && meet(0, i, j) && meet(1, i, j)) return false;
        }
    }
    return true;
}

/// One lies to the left of the other, or to the right, or above, or below.
inline void keep_apart(FlatModel& flat, const Rectangle& a, const Rectangle& b) {
    std::vector<Views> ways;
    for (const Index axis : {0, 1}) {
        for (const auto& [first, second] : {std::pair(a, b), std::pair(b, a)}) {
            const Range corner = flat.bounds(first.corner[axis]);
            const Range size = flat.bounds(first.size[axis]);
            const Range next = flat.bounds(second.corner[axis]);
            if (corner.high + size.high <= next.low) return;
            if (corner.low + size.low <= next.high)
                ways.push_back(
                    {first.corner[axis], first.size[axis], second.corner[axis].negated()});
        }
    }
    Views clause{a.active.complement(), b.active.complement()};
    for (const Views& way : ways) clause.push_back(flat.is_at_most_zero(way));
    flat.add_clause(std::move(clause));
}

/// The rectangles that a line across the axis cuts must fit side by side.
inline void add_cross_section(FlatModel& flat, const std::vector<Rectangle>& rectangles,
                              Index axis) {
    const Index across = 1 - axis;
    Range room{kMaxValue, -kMaxValue};
    std::array<Views, 3> lists;
    for (const auto& [corner, size, active] : rectangles) {
        const Range own = flat.bounds(size[across]);
        room = {std::min(room.low, flat.bounds(corner[across]).low),
                std::max(room.high, flat.bounds(corner[across]).high + own.high)};
        lists[0].push_back(corner[axis]);
        lists[1].push_back(size[axis]);
        lists[2].push_back(active == constant(1) ? size[across] : flat.add_variable({0, own.high}));
        if (active != constant(1))
            flat.primitives.push_back(
                {Op::Element, {active, constant(0), size[across]}, lists[2].back()});
    }
    if (!in_range(Wide{room.high} - room.low)) return;
    const View capacity = constant(room.high - room.low);
    flat.primitives.push_back(
        {Op::Cumulative, joined({lists[0], lists[1], lists[2], {&capacity, 1}})});
}

inline std::vector<Rectangle> rectangles_of(const Primitive& constraint) {
    const Index count = length(constraint.args) / 5;
    std::vector<Rectangle> rectangles;
    for (Index k = 0; k < count; ++k) {
        const auto at = [&](Index list) { return constraint.args[list * count + k]; };
        rectangles.push_back({{at(0), at(1)}, {at(2), at(3)}, at(4)});
    }
    return rectangles;
}

/// The option of one whose pairs have clauses of their own.
inline constexpr std::uint8_t kByPairs = 1;

inline void prepare_no_overlap_2d(FlatModel& flat, Primitive& constraint, Watchdog& watchdog) {
    std::vector<Rectangle> rectangles = rectangles_of(constraint);
    auto presence = constraint.args.end() - length(rectangles);
    for (Rectangle& own : rectangles)
        *presence++ = own.active = takes_room(flat, own.active, {own.size[0], own.size[1]});
    std::erase_if(rectangles, [](const Rectangle& own) { return own.active == constant(0); });
    const Index count = length(rectangles);
    if (flat.failed()) return;
    constraint.option = flat.afford_pairs(std::int64_t{2} * count * count) ? kByPairs : 0;
    for (Index k = 0; k < count && constraint.option == kByPairs; ++k) {
        watchdog.spend(std::int64_t{512} * k);
        for (const Rectangle& earlier : std::span(rectangles).first(k))
            keep_apart(flat, earlier, rectangles[k]);
    }
    if (count < 3) return;
    for (const Index axis : {0, 1}) add_cross_section(flat, rectangles, axis);
}

inline void post_no_overlap_2d(Poster& poster, Primitive& constraint) {
    std::vector<Rectangle> rectangles = rectangles_of(constraint);
    if (constraint.option != kByPairs) poster.engine().post<Rectangles>(rectangles);
    if (rectangles.size() > poster.structure().rectangles.size())
        poster.structure().rectangles = std::move(rectangles);
}

inline GlobalKind no_overlap_2d_kind() {
    return {
        .op = Op::NoOverlap2d,
        .parameters = {{"x"}, {"y"}, {"widths"}, {"heights"}, {"present", Parameter::Presence}},
        .pack =
            [](Arguments& a) {
                return no_overlap_2d_of(a[0].terms, a[1].terms, a[2].terms, a[3].terms, a[4].terms);
            },
        .unpack = [](const Global& g) { return split_evenly(g.args, 5); },
        .holds = no_rectangles_overlap,
        .stand_ins = [](const Primitive& c) { return with_zeros_from(c, length(c.args) / 5 * 2); },
        .check =
            [](const ModelData& model, std::span<const View> args) {
                const std::size_t count = args.size() / 5;
                check_ends(model, args.first(2 * count), args.subspan(2 * count));
                for (const View& boolean : args.last(count)) model.check_boolean(boolean);
            },
        .prepare = prepare_no_overlap_2d,
        .post = post_no_overlap_2d,
        .walks_values = false,
    };
}

}  // namespace bimodal::detail
