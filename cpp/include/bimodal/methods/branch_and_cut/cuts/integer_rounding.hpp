// Mixed-integer rounding (MIR) of a sum of rows. With a row of the simplex tableau that gives a
// Gomory cut.
#pragma once

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/cuts/point.hpp"

namespace bimodal::detail {

class IntegerRounding {
  public:
    struct Multiple {
        const Relaxation::Row* row;
        Value factor;
    };

    explicit IntegerRounding(Point point)
        : point_(point), sums_(point.values.size()), is_touched_(sums_.size()) {}

    /// The sum of the rows equals the same sum of their activities, which are integers too. Each
    /// column and activity is then measured from its nearer bound. Returns false if a number is
    /// too large.
    bool add_up(std::span<const Multiple> multiples) {
        terms_.clear();
        most_ = 0;
        bool fits = true;
        for (const auto [row, factor] : multiples) {
            add_row(*row, factor);
            fits = add_term({.row = row, .coefficient = -Wide{factor}},
                            point_.activity(row->entries), reach_of(*row)) &&
                   fits;
        }
        drain([&](Index column, Wide sum) {
            fits = add_term({.column = column, .coefficient = sum}, point_.values[column],
                            point_.bounds[column]) &&
                   fits;
        });
        return fits;
    }

    /// Of the coefficients of terms that are off their bound, and their halves, the divisor that
    /// cuts deepest; or 0.
    [[nodiscard]] Wide best_divisor() const {
        constexpr std::size_t kMostDivisors = 8;
        std::vector<Wide> divisors;
        for (const Term& term : terms_) {
            const Wide size = magnitude(term.coefficient);
            if (term.distance > kWhole && size > 1 && divisors.size() < kMostDivisors &&
                std::ranges::count(divisors, size) == 0)
                divisors.push_back(size);
        }
        std::pair<double, Wide> best{kLeastDepth, 0};
        for (const Wide divisor : divisors) {
            for (const Wide part : {divisor, divisor / 2, divisor / 4}) {
                if (part > 1) best = std::max(best, {depth_for(part), part});
            }
        }
        return best.second;
    }

    /// Empty if it would not cut the point off, or its numbers are too large.
    std::optional<Cut> round(Wide divisor) {
        if (divisor <= 1 || depth_for(divisor) < kLeastDepth) return std::nullopt;
        const Wide remainder = most_ - floor_div(most_, divisor) * divisor;
        const Wide width = divisor - remainder;
        const Wide scale = std::min(width, kScale);
        Wide most = scale * floor_div(most_, divisor);
        // Coefficients are rounded down. A few may be rounded up, as the sum is whole and all
        // of that together adds less than 1 to it.
        Wide allowance = width;
        for (const Term& term : terms_) {
            const Wide quotient = floor_div(term.coefficient, divisor);
            const Wide excess =
                scale * std::max<Wide>(0, term.coefficient - quotient * divisor - remainder);
            Wide coefficient = scale * quotient + excess / width;
            const Wide lift = width - excess % width;
            if (kFinestLift * lift < width && lift * term.range < allowance) {
                allowance -= lift * term.range;
                ++coefficient;
            }
            if (magnitude(coefficient) > kLargestCoefficient) {
                drain([](Index /*column*/, Wide /*sum*/) {});
                return std::nullopt;
            }
            coefficient *= term.sign;
            most += coefficient * term.bound;
            if (coefficient != 0)
                term.row != nullptr ? add_row(*term.row, coefficient)
                                    : add(term.column, coefficient);
        }
        return take_cut(most);
    }

  private:
    static constexpr Wide kScale = 840;  // it keeps fractions with small denominators exact
    static constexpr Wide kFinestLift = 64;
    static constexpr Wide kLargestCoefficient = Wide{1} << 24;
    static constexpr Wide kLargestSum = Wide{1} << 62;
    static constexpr Value kLargestBound = Value{1} << 40;
    static constexpr double kLeastDepth = 1e-3;

    /// A column or a row's activity, as `sign * (itself - bound)`, which lies in 0..range.
    struct Term {
        const Relaxation::Row* row = nullptr;
        Index column = kNone;
        Wide coefficient = 0;
        Value sign = 1;
        Value bound = 0;
        Wide range = 0;
        double distance = 0;
    };

    void add(Index column, Wide amount) {
        if (std::exchange(is_touched_[column], 1) == 0) touched_.push_back(column);
        sums_[column] += amount;
    }

    void add_row(const Relaxation::Row& row, Wide factor) {
        for (const auto [column, coefficient] : row.entries) add(column, factor * coefficient);
    }

    template <class Visit>
    void drain(Visit visit) {
        for (const Index column : touched_) {
            is_touched_[column] = 0;
            if (sums_[column] != 0) visit(column, std::exchange(sums_[column], 0));
        }
        touched_.clear();
    }

    [[nodiscard]] Range reach_of(const Relaxation::Row& row) const {
        if (row.sides.low == row.sides.high) return row.sides;
        Wide least = 0;
        Wide most = 0;
        for (const auto [column, coefficient] : row.entries) {
            const auto [low, high] = point_.bounds[column];
            least += Wide{coefficient} * (coefficient > 0 ? low : high);
            most += Wide{coefficient} * (coefficient > 0 ? high : low);
        }
        return overlap_of(row.sides, {saturate(least), saturate(most)});
    }

    bool add_term(Term term, double value, Range bounds) {
        if (bounds.low > bounds.high ||
            std::max(magnitude(Wide{bounds.low}), magnitude(Wide{bounds.high})) > kLargestBound ||
            magnitude(term.coefficient) > kLargestSum)
            return false;
        const double above = value - static_cast<double>(bounds.low);
        const double below = static_cast<double>(bounds.high) - value;
        term.sign = above <= below ? 1 : -1;
        term.bound = above <= below ? bounds.low : bounds.high;
        term.distance = std::max(0.0, std::min(above, below));
        term.range = bounds.high - bounds.low;
        most_ -= term.coefficient * term.bound;
        term.coefficient *= term.sign;
        if (term.range > 0) terms_.push_back(term);
        return true;
    }

    /// An estimate of how far the cut would lie from the point.
    [[nodiscard]] double depth_for(Wide divisor) const {
        const auto unit = static_cast<double>(divisor);
        const double fraction =
            static_cast<double>(most_ - floor_div(most_, divisor) * divisor) / unit;
        if (fraction < 0.02 || fraction > 0.98) return 0;
        double excess = -static_cast<double>(floor_div(most_, divisor));
        double norm = 1e-9;
        for (const Term& term : terms_) {
            const double share = static_cast<double>(term.coefficient) / unit;
            const double rounded =
                std::floor(share) +
                std::max(0.0, share - std::floor(share) - fraction) / (1 - fraction);
            excess += rounded * term.distance;
            norm += rounded * rounded;
        }
        return excess / std::sqrt(norm);
    }

    std::optional<Cut> take_cut(Wide most) {
        Cut cut;
        Value factor = 0;
        bool fits = true;
        drain([&](Index column, Wide sum) {
            const Range bounds = point_.bounds[column];
            if (bounds.low == bounds.high) most -= sum * bounds.low;
            if (bounds.low == bounds.high) return;
            fits = fits && magnitude(sum) <= kLargestCoefficient;
            if (fits)
                factor = std::gcd(
                    factor,
                    cut.entries.emplace_back(Relaxation::Entry{column, static_cast<Value>(sum)})
                        .coefficient);
        });
        if (!fits || factor == 0 || magnitude(most) > Relaxation::kLargestCost) return std::nullopt;
        for (Relaxation::Entry& entry : cut.entries) entry.coefficient /= factor;
        cut.most = floor_div(static_cast<Value>(most), factor);
        return cut;
    }

    Point point_;
    std::vector<Term> terms_;  // they add up to at most `most_`
    Wide most_ = 0;
    std::vector<Wide> sums_;  // this and the next by column
    std::vector<char> is_touched_;
    std::vector<Index> touched_;
};

}  // namespace bimodal::detail
