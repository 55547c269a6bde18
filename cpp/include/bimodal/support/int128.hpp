// A signed integer of 128 bits, for compilers that have none. It behaves as GCC's does, except that
// it wraps round and that a conversion to a narrower type must be asked for.
#pragma once

#include <cmath>
#include <compare>
#include <concepts>
#include <cstdint>

namespace bimodal::detail::portable {

/// The upper word of the product.
constexpr std::uint64_t high_product(std::uint64_t a, std::uint64_t b) {
    constexpr std::uint64_t kLow = 0xffffffff;
    const std::uint64_t first = (a >> 32U) * (b & kLow) + ((a & kLow) * (b & kLow) >> 32U);
    const std::uint64_t second = (a & kLow) * (b >> 32U) + (first & kLow);
    return (a >> 32U) * (b >> 32U) + (first >> 32U) + (second >> 32U);
}

class Int128 {
  public:
    constexpr Int128() = default;

    template <std::integral Integer>
    // NOLINTNEXTLINE(*-explicit-constructor): it stands in for a built-in integer
    constexpr Int128(Integer number)
        : high_(number < Integer{} ? -1 : 0), low_(static_cast<std::uint64_t>(number)) {}

    template <std::integral Integer>
    explicit constexpr operator Integer() const {
        return static_cast<Integer>(low_);
    }

    explicit operator double() const {
        const Int128 size = high_ < 0 ? -*this : *this;
        const double rounded =
            std::ldexp(static_cast<double>(size.upper()), 64) + static_cast<double>(size.low_);
        return high_ < 0 ? -rounded : rounded;
    }

    friend constexpr auto operator<=>(const Int128&, const Int128&) = default;

    constexpr Int128 operator-() const { return Int128(~upper(), ~low_) + 1; }

    friend constexpr Int128 operator+(Int128 a, Int128 b) {
        const std::uint64_t low = a.low_ + b.low_;
        return {a.upper() + b.upper() + (low < a.low_ ? 1 : 0), low};
    }
    friend constexpr Int128 operator-(Int128 a, Int128 b) { return a + -b; }
    friend constexpr Int128 operator*(Int128 a, Int128 b) {
        return {high_product(a.low_, b.low_) + a.upper() * b.low_ + a.low_ * b.upper(),
                a.low_ * b.low_};
    }

    /// Rounds towards 0. Neither may be the least number.
    friend constexpr Int128 operator/(Int128 dividend, Int128 divisor) {
        if (dividend < 0) return -(-dividend / divisor);
        if (divisor < 0) return -(dividend / -divisor);
        if (dividend.high_ == 0 && divisor.high_ == 0) return dividend.low_ / divisor.low_;
        Int128 quotient;
        for (int shift = 126; shift >= 0; --shift) {
            if ((dividend >> shift) < divisor) continue;
            dividend -= divisor << shift;
            quotient += Int128(1) << shift;
        }
        return quotient;
    }
    friend constexpr Int128 operator%(Int128 a, Int128 b) { return a - a / b * b; }

    constexpr Int128 operator<<(int shift) const {
        if (shift >= 64) return {low_ << (shift - 64), 0};
        return {upper() << shift | low_ >> 1U >> (63 - shift), low_ << shift};
    }
    constexpr Int128 operator>>(int shift) const {
        if (shift >= 64) return high_ >> (shift - 64);
        return {static_cast<std::uint64_t>(high_ >> shift),
                low_ >> shift | upper() << 1U << (63 - shift)};
    }

    constexpr Int128& operator+=(Int128 other) { return *this = *this + other; }
    constexpr Int128& operator-=(Int128 other) { return *this = *this - other; }
    constexpr Int128& operator*=(Int128 other) { return *this = *this * other; }
    constexpr Int128& operator/=(Int128 other) { return *this = *this / other; }
    constexpr Int128& operator%=(Int128 other) { return *this = *this % other; }
    constexpr Int128& operator++() { return *this += 1; }
    constexpr Int128& operator--() { return *this -= 1; }

  private:
    constexpr Int128(std::uint64_t high, std::uint64_t low)
        : high_(static_cast<std::int64_t>(high)), low_(low) {}

    [[nodiscard]] constexpr std::uint64_t upper() const {
        return static_cast<std::uint64_t>(high_);
    }

    std::int64_t high_ = 0;  // first, for the order
    std::uint64_t low_ = 0;
};

// Each stores the result, wrapped round, and returns whether it did not fit.

constexpr bool add_overflows(Int128 a, Int128 b, Int128& sum) {
    sum = a + b;
    return (sum < a) != (b < 0);
}

constexpr bool multiply_overflows(Int128 a, Int128 b, Int128& product) {
    constexpr Int128 kLeast = Int128(1) << 127;
    product = a * b;
    if (a == 0 || b == 0) return false;
    if (a == kLeast || b == kLeast) return a != 1 && b != 1;
    const Int128 size = a < 0 ? -a : a;
    const Int128 other = b < 0 ? -b : b;
    const Int128 room = (kLeast - 1) / other;
    // The least number has no opposite, and is one further from 0 than the greatest.
    return size > room && (product != kLeast || (a < 0) == (b < 0) || size != room + 1);
}

constexpr bool subtract_overflows(std::int64_t a, std::int64_t b, std::int64_t& difference) {
    difference = static_cast<std::int64_t>(Int128(a) - b);
    return (difference > a) != (b < 0);
}

}  // namespace bimodal::detail::portable
