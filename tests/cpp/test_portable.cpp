// The twins of the compiler's built-ins, against the built-ins.
#include <cstdint>

#include "bimodal/support/int128.hpp"
#include "oracle.hpp"

#ifdef BIMODAL_BUILT_INS

namespace bimodal::testing {
namespace {

using detail::portable::Int128;

Int128 twin_of(Wide number) {
    return (Int128(static_cast<Value>(number >> 64)) << 64) + static_cast<std::uint64_t>(number);
}

/// Of any length, and often beside a power of two.
Wide any_number(Random& random) {
    const int bits = random.below(127);
    const Wide dense = (Wide{random.next() >> 1U} << 64 | random.next()) >> (127 - bits);
    const Wide size = random.chance(0.5) ? dense : (Wide{1} << bits) - random.below(2);
    return random.chance(0.5) ? size : -size;
}

TEST_CASE("the portable integer of 128 bits computes as the compiler's does") {
    Random random(1);
    for (int round = 0; round < seeds(20'000); ++round) {
        CAPTURE(round);
        const Wide a = any_number(random);
        const Wide b = any_number(random);
        const Int128 x = twin_of(a);
        const Int128 y = twin_of(b);
        REQUIRE((x < y) == (a < b));
        REQUIRE((x - y == twin_of(a - b)));
        REQUIRE((b == 0 || (x / y == twin_of(a / b) && x % y == twin_of(a % b))));
        const int shift = random.below(128);
        REQUIRE((x >> shift == twin_of(a >> shift) && x << shift == twin_of(a << shift)));
        REQUIRE(static_cast<double>(x) == doctest::Approx(static_cast<double>(a)).epsilon(1e-15));

        Wide exact = 0;
        Int128 twin;
        REQUIRE(detail::portable::multiply_overflows(x, y, twin) ==
                multiply_overflows(a, b, exact));
        REQUIRE((twin == twin_of(exact)));
        REQUIRE(detail::portable::add_overflows(twin, x, twin) == add_overflows(exact, a, exact));
        REQUIRE((twin == twin_of(exact)));

        const auto first = static_cast<Value>(a);
        const auto second = static_cast<Value>(b);
        Value difference = 0;
        Value its_twin = 0;
        REQUIRE(detail::portable::subtract_overflows(first, second, its_twin) ==
                subtract_overflows(first, second, difference));
        REQUIRE(its_twin == difference);
        REQUIRE(detail::portable::high_product(first, second) == high_product(first, second));
    }
}

}  // namespace
}  // namespace bimodal::testing

#else

TEST_CASE("without built-ins a wide integer is the portable one") {
    using bimodal::detail::Wide;
    CHECK(static_cast<int>(Wide{bimodal::kMaxValue} * bimodal::kMaxValue >> 124) == 3);
}

#endif
