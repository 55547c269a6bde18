// No cut may lose an integer point of the rows that it comes from.
#include <doctest/doctest.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/covers.hpp"
#include "bimodal/methods/branch_and_cut/cuts/integer_rounding.hpp"
#include "bimodal/methods/branch_and_cut/cuts/path_cover.hpp"
#include "bimodal/methods/branch_and_cut/cuts/row_lifting.hpp"
#include "oracle.hpp"

namespace bimodal::testing {
namespace {

/// A few rows over a small box, and a point at which they are nearly tight.
struct CutProgram {
    CutProgram(Random& random, Index row_count, Value widest) {
        for (Index column = 0; column < 7; ++column) {
            const Value low = between(random, -2, 1);
            const Range own = bounds.emplace_back(
                Range{low, low + (random.chance(0.7) ? 1 : between(random, 0, widest))});
            const double share =
                std::clamp(static_cast<double>(between(random, -5, 15)) / 10, 0.0, 1.0);
            values.push_back(static_cast<double>(own.low) +
                             share * static_cast<double>(own.high - own.low));
        }
        while (length(rows) < row_count) {
            Relaxation::Row& row = rows.emplace_back();
            for (Index column = 0; column < 7; ++column) {
                if (const Value coefficient = between(random, -6, 12); coefficient != 0)
                    row.entries.push_back({column, coefficient});
            }
            const auto side = static_cast<Value>(std::round(point().activity(row.entries)));
            const Index kind = random.below(3);
            row.sides = {kind == 0 ? -kMaxValue : side, kind == 1 ? kMaxValue : side};
        }
    }

    [[nodiscard]] Point point() const { return {values, bounds}; }

    [[nodiscard]] bool keeps(const Cut& cut, std::vector<Value> chosen = {}) const {
        if (chosen.size() < bounds.size()) {
            const Range own = bounds[chosen.size()];
            for (chosen.push_back(own.low); chosen.back() <= own.high; ++chosen.back()) {
                if (!keeps(cut, chosen)) return false;
            }
            return true;
        }
        const auto sum_of = [&](const std::vector<Relaxation::Entry>& entries) {
            Value sum = 0;
            for (const auto [column, coefficient] : entries) sum += coefficient * chosen[column];
            return sum;
        };
        const auto is_met = [&](const Relaxation::Row& row) {
            return holds({&row.sides, 1}, sum_of(row.entries));
        };
        return !std::ranges::all_of(rows, is_met) || sum_of(cut.entries) <= cut.most;
    }

    std::vector<Range> bounds;
    std::vector<double> values;
    std::vector<Relaxation::Row> rows;
};

TEST_CASE("a lifted cover loses no point") {
    Index cutting = 0;
    for (int seed = 0; seed < seeds(1500); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const CutProgram program(random, 1, 2);
        const Relaxation::Row& row = program.rows[0];
        const auto cut =
            CoverCut(program.point(), row, row.sides.high == kMaxValue ? -1 : 1).find();
        if (!cut) continue;
        REQUIRE(program.keeps(*cut));
        cutting += program.point().activity(cut->entries) > static_cast<double>(cut->most) ? 1 : 0;
    }
    CHECK(cutting > 0);
}

TEST_CASE("rounding a sum of rows loses no point") {
    Index cutting = 0;
    for (int seed = 0; seed < seeds(3000); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        const CutProgram program(random, 1 + seed % 2, 3);
        // As from the tableau: multiples of a fraction, and a little off.
        const Value unit = seed % 3 == 0 ? 1 : (Value{1} << 30) / between(random, 2, 13);
        std::vector<IntegerRounding::Multiple> multiples;
        multiples.reserve(program.rows.size());
        for (const Relaxation::Row& row : program.rows)
            multiples.push_back({&row, unit * between(random, -3, 3)});
        IntegerRounding rounding(program.point());
        if (!rounding.add_up(multiples)) continue;
        const auto cut = rounding.round(unit == 1 ? rounding.best_divisor() : Wide{1} << 30);
        if (!cut) continue;
        REQUIRE(program.keeps(*cut));
        cutting += program.point().activity(cut->entries) > static_cast<double>(cut->most) ? 1 : 0;
    }
    CHECK(cutting > 0);
}

TEST_CASE("a literal that is lifted into a row loses no point") {
    Index cutting = 0;
    for (int seed = 0; seed < seeds(1500); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        CutProgram program(random, 1, 3);
        if (program.bounds[0].size() != 2) continue;
        const Relaxation::Row stated = program.rows[0];
        // Column 0 at one of its values narrows the others, as big-M rows then say.
        const ImplicationCuts::Literal literal = random.below(2);
        const Value sign = literal == 1 ? 1 : -1;
        const Value when = sign * (program.bounds[0].low + literal);
        std::vector<ImplicationCuts::Consequence> consequences;
        for (Index column = 1; column < length(program.bounds); ++column) {
            const Range own = program.bounds[column];
            const Value low = between(random, own.low, own.high);
            const Value high = between(random, low, own.high);
            consequences.push_back({column, {low, high}});
            program.rows.push_back({{{column, 1}, {0, 9 * sign}}, {-kMaxValue, high + 9 * when}});
            program.rows.push_back({{{column, -1}, {0, 9 * sign}}, {-kMaxValue, -low + 9 * when}});
        }
        Watchdog watchdog;
        RowLifting lifting(std::array{&stated}, program.point(), watchdog);
        lifting.offer(literal, consequences);
        std::vector<Cut> cuts;
        lifting.add_cuts_to(cuts);
        for (const Cut& cut : cuts) {
            REQUIRE(program.keeps(cut));
            REQUIRE(program.point().activity(cut.entries) > static_cast<double>(cut.most));
        }
        cutting += length(cuts);
    }
    CHECK(cutting > 0);
}

TEST_CASE("the fewest paths within windows are those of the best order") {
    constexpr Index kCount = 6;
    for (int seed = 0; seed < seeds(100); ++seed) {
        CAPTURE(seed);
        Random random(seed);
        Amount amount;
        std::vector<std::vector<Index>> heads(kCount);
        for (Index v = 0; v < kCount; ++v) {
            const Value opens = between(random, 0, 20);
            amount.windows.push_back({opens, opens + between(random, 0, 8)});
            for (Index head = 0; head < kCount; ++head) {
                amount.changes.push_back({between(random, 1, 12), Amount::kFar});
                if (head != v && random.chance(0.8)) heads[v].push_back(head);
            }
        }
        std::vector<Index> order(kCount);
        std::iota(order.begin(), order.end(), 0);
        Watchdog watchdog;
        const Index found = PathCover(amount, heads, 1).fewest_paths(order, watchdog).back();
        Index fewest = kCount;
        for (bool more = true; more; more = std::ranges::next_permutation(order).found) {
            Index paths = 1;
            Value now = amount.windows[order[0]].low;
            for (Index k = 1; k < kCount; ++k) {
                const Range window = amount.windows[order[k]];
                now += amount.changes[order[k - 1] * kCount + order[k]].low;
                const bool goes_on =
                    std::ranges::count(heads[order[k - 1]], order[k]) > 0 && now <= window.high;
                paths += goes_on ? 0 : 1;
                now = goes_on ? std::max(now, window.low) : window.low;
            }
            fewest = std::min(fewest, paths);
        }
        REQUIRE(found == fewest);
    }
}

}  // namespace
}  // namespace bimodal::testing
