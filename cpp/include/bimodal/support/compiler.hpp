// All that goes beyond standard C++20. GCC and Clang get their built-ins. Any other compiler, such
// as Microsoft's, gets the portable twins, and so does a build that defines BIMODAL_STANDARD_CPP.
#pragma once

#include <bit>
#include <cstdint>

#if defined(__SIZEOF_INT128__) && !defined(_MSC_VER) && !defined(BIMODAL_STANDARD_CPP)
#define BIMODAL_BUILT_INS 1
#else
#include "bimodal/support/int128.hpp"
#endif

#ifdef _MSC_VER
#pragma warning(disable : 5030)  // it ignores the attributes in `gnu::`, which only tune
#endif

#if defined(BIMODAL_BUILT_INS) && defined(__x86_64__)
#include <cpuid.h>
#define BIMODAL_X86 1
#define BIMODAL_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define BIMODAL_AVX512 __attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,bmi,bmi2,popcnt")))
#endif

namespace bimodal::detail {

#ifdef BIMODAL_BUILT_INS

/// Holds any sum or product of two values.
__extension__ using Wide = __int128;

// See int128.hpp for what these do.

constexpr std::uint64_t high_product(std::uint64_t a, std::uint64_t b) {
    __extension__ using Twice = unsigned __int128;
    return static_cast<std::uint64_t>(Twice{a} * b >> 64U);
}
constexpr bool add_overflows(Wide a, Wide b, Wide& sum) {
    return __builtin_add_overflow(a, b, &sum);
}
constexpr bool multiply_overflows(Wide a, Wide b, Wide& product) {
    return __builtin_mul_overflow(a, b, &product);
}
constexpr bool subtract_overflows(std::int64_t a, std::int64_t b, std::int64_t& difference) {
    return __builtin_sub_overflow(a, b, &difference);
}

// Both need a word that is not zero, which saves the test that the standard ones make.
constexpr int trailing_zeros(std::uint64_t word) { return __builtin_ctzll(word); }
constexpr int leading_zeros(std::uint64_t word) { return __builtin_clzll(word); }

#else

using Wide = portable::Int128;
using portable::add_overflows;
using portable::high_product;
using portable::multiply_overflows;
using portable::subtract_overflows;

constexpr int trailing_zeros(std::uint64_t word) { return std::countr_zero(word); }
constexpr int leading_zeros(std::uint64_t word) { return std::countl_zero(word); }

#endif

#ifdef BIMODAL_X86

/// Needs a processor with POPCNT, though the compiler may not count on one.
inline std::uint64_t popcnt_instruction(std::uint64_t word) {
    asm("popcnt %0, %0" : "+r"(word) : : "cc");
    return word;
}

struct X86Features {
    bool avx2 = false;    // and all else in BIMODAL_AVX2
    bool avx512 = false;  // likewise
};

/// It asks the processor itself, as not every run-time library has the compiler's table.
inline X86Features x86_features() noexcept {
    const auto has_all = [](unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; };
    unsigned a = 0;
    unsigned b = 0;
    unsigned c = 0;
    unsigned d = 0;
    if (__get_cpuid(1, &a, &b, &c, &d) == 0 || !has_all(c, bit_OSXSAVE | bit_AVX | bit_POPCNT))
        return {};
    unsigned saved = 0;  // the registers that the system keeps for each thread
    asm volatile("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (__get_cpuid_count(7, 0, &a, &b, &c, &d) == 0 || !has_all(saved, 0x6) ||
        !has_all(b, bit_AVX2 | bit_BMI | bit_BMI2))
        return {};
    return {true, has_all(saved, 0xe0) &&
                      has_all(b, bit_AVX512F | bit_AVX512DQ | bit_AVX512BW | bit_AVX512VL)};
}

#endif

}  // namespace bimodal::detail
