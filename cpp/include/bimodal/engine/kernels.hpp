// The vector kernels, each beside its portable twin. A kernel works on up to 64 consecutive
// words, called lanes, and changes only the lanes whose bit is set in `lanes`. It may access any
// lane up to the last of those.
#pragma once

#include <algorithm>
#include <array>

#include "bimodal/engine/size_floors.hpp"
#include "bimodal/support/bits.hpp"

#ifdef BIMODAL_X86
#include <immintrin.h>
#endif

namespace bimodal::detail {

/// Lane k stands for bit `first + k * step` of its word; for chosen lanes that is within 0..63.
struct Diagonal {
    Index first;
    Index step;
};

/// The end of a position. A scan compares twice as many at once, and its caller checks each find.
using LowBits = std::uint16_t;

struct Cleared {
    Word hit = 0;       // lanes that had the bit
    Word dwindled = 0;  // those of them that have at most one value left
};

namespace portable {

/// Clears each lane's bit, and lowers the size where it was set.
inline Cleared clear_bits(Word* words, Size* sizes, Word lanes, Diagonal bits) {
    Cleared result;
    for (const Index k : Bits(lanes)) {
        const Index at = bits.first + k * bits.step;
        const Word hit = (words[k] >> at) & 1;
        words[k] ^= hit << at;
        sizes[k] -= hit;
        result.hit |= hit << k;
        result.dwindled |= (sizes[k] <= 1 ? hit : 0) << k;
    }
    return result;
}

/// The lanes whose word shares a bit with `mask`.
inline Word lanes_meeting(const Word* words, Word lanes, Word mask) {
    Word met = 0;
    for (const Index k : Bits(lanes)) met |= Word{(words[k] & mask) != 0} << k;
    return met;
}

/// The least `size_key` among the lanes.
inline Size least_key(const Size* sizes, Word lanes) {
    Size least = kFixedKey;
    for (const Index k : Bits(lanes)) least = std::min(least, size_key(sizes[k]));
    return least;
}

/// The first k in from..end-1 at which `a[k] + b[k]` ends in `sum`, or `end`.
inline Index find_sum(const LowBits* a, const LowBits* b, Index from, Index end, LowBits sum) {
    while (from < end && static_cast<LowBits>(a[from] + b[from]) != sum) ++from;
    return from;
}

}  // namespace portable

#ifdef BIMODAL_X86
namespace avx2 {

// AMD processors take many cycles for a masked store. So these kernels take four whole lanes at
// once, write back unchanged what was not chosen, and leave the last few lanes to their twins.

BIMODAL_AVX2 inline __m256i load(const Word* words) {
    return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(words));
}

BIMODAL_AVX2 inline void store(Word* words, __m256i values) {
    _mm256_storeu_si256(reinterpret_cast<__m256i*>(words), values);
}

BIMODAL_AVX2 inline Word signs(__m256i values) {
    return static_cast<Word>(_mm256_movemask_pd(_mm256_castsi256_pd(values)));
}

/// `first`, and the three numbers that follow it at a distance of `step`.
BIMODAL_AVX2 inline __m256i series(long long first, long long step) {
    return _mm256_add_epi64(_mm256_set1_epi64x(first),
                            _mm256_set_epi64x(3 * step, 2 * step, step, 0));
}

BIMODAL_AVX2 inline Cleared clear_bits(Word* words, Size* sizes, Word lanes, Diagonal bits) {
    const Index start = first_bit(lanes) & ~3;
    const Index end = (last_bit(lanes) + 1) & ~3;
    const __m256i one = _mm256_set1_epi64x(1);
    __m256i at = series(bits.first + start * bits.step, bits.step);
    __m256i chosen =
        _mm256_srlv_epi64(_mm256_set1_epi64x(static_cast<long long>(lanes)), series(start, 1));
    __m256i small = _mm256_setzero_si256();
    Cleared result;
    for (Index k = start; k < end; k += 4) {
        const __m256i word = load(words + k);
        const __m256i hit =
            _mm256_and_si256(_mm256_srlv_epi64(word, at), _mm256_and_si256(chosen, one));
        const __m256i size = _mm256_sub_epi64(load(sizes + k), hit);
        const __m256i hit_in_sign = _mm256_slli_epi64(hit, 63);
        store(words + k, _mm256_xor_si256(word, _mm256_sllv_epi64(hit, at)));
        store(sizes + k, size);
        result.hit |= signs(hit_in_sign) << k;
        small = _mm256_or_si256(
            small, _mm256_and_si256(hit_in_sign, _mm256_sub_epi64(size, _mm256_set1_epi64x(2))));
        at = _mm256_add_epi64(at, _mm256_set1_epi64x(4LL * bits.step));
        chosen = _mm256_srli_epi64(chosen, 4);
    }
    if (signs(small) != 0) [[unlikely]] {
        for (const Index k : Bits(result.hit)) result.dwindled |= Word{sizes[k] <= 1} << k;
    }
    if (end == kWordBits) return result;
    const Cleared rest = portable::clear_bits(words, sizes, lanes >> end << end, bits);
    return {result.hit | rest.hit, result.dwindled | rest.dwindled};
}

BIMODAL_AVX2 inline Word lanes_meeting(const Word* words, Word lanes, Word mask) {
    const Index end = (last_bit(lanes) + 1) & ~3;
    const __m256i wanted = _mm256_set1_epi64x(static_cast<long long>(mask));
    Word missed = 0;
    for (Index k = 0; k < end; k += 4) {
        const __m256i shared = _mm256_and_si256(load(words + k), wanted);
        missed |= signs(_mm256_cmpeq_epi64(shared, _mm256_setzero_si256())) << k;
    }
    const Word rest = end < kWordBits ? lanes >> end << end : 0;
    return (lanes & ~rest & ~missed) | portable::lanes_meeting(words, rest, mask);
}

/// AVX2 compares only signed 64-bit numbers, so the keys go in with their top bit flipped.
BIMODAL_AVX2 inline Size least_key(const Size* sizes, Word lanes) {
    constexpr Size kTopBit = Size{1} << 63U;
    const __m256i to_key = _mm256_set1_epi64x(static_cast<long long>(size_key(0) ^ kTopBit));
    __m256i least = _mm256_set1_epi64x(static_cast<long long>(kFixedKey ^ kTopBit));
    Index k = 0;
    for (; k < kWordBits && (~lanes >> k & 15U) == 0; k += 4) {
        const __m256i key = _mm256_add_epi64(load(sizes + k), to_key);
        least = _mm256_blendv_epi8(least, key, _mm256_cmpgt_epi64(least, key));
    }
    alignas(32) std::array<Size, 4> keys{};
    _mm256_store_si256(reinterpret_cast<__m256i*>(keys.data()), least);
    Size result = k < kWordBits ? portable::least_key(sizes + k, lanes >> k) : kFixedKey;
    for (const Size key : keys) result = std::min(result, key ^ kTopBit);
    return result;
}

BIMODAL_AVX2 inline Index find_sum(const LowBits* a, const LowBits* b, Index from, Index end,
                                   LowBits sum) {
    const __m256i wanted = _mm256_set1_epi16(static_cast<short>(sum));
    for (; from + 16 <= end; from += 16) {
        const __m256i sums =
            _mm256_add_epi16(_mm256_loadu_si256(reinterpret_cast<const __m256i*>(a + from)),
                             _mm256_loadu_si256(reinterpret_cast<const __m256i*>(b + from)));
        const int equal = _mm256_movemask_epi8(_mm256_cmpeq_epi16(sums, wanted));
        if (equal != 0) return from + first_bit(equal) / 2;
    }
    return portable::find_sum(a, b, from, end, sum);
}

}  // namespace avx2

namespace avx512 {

/// GCC 12 warns of an undefined value in the unmasked form of some instructions.
inline constexpr __mmask8 kAllLanes = 0xff;

BIMODAL_AVX512 inline Cleared clear_bits(Word* words, Size* sizes, Word lanes, Diagonal bits) {
    const Index start = first_bit(lanes) & ~7;
    const __m512i one = _mm512_set1_epi64(1);
    const long long step = bits.step;
    const __m512i first_places = _mm512_add_epi64(
        _mm512_set_epi64(7 * step, 6 * step, 5 * step, 4 * step, 3 * step, 2 * step, step, 0),
        _mm512_set1_epi64(bits.first + start * step));
    __m512i bit = _mm512_maskz_rolv_epi64(kAllLanes, one, first_places);
    __m512i least = _mm512_set1_epi64(-1);
    Cleared result;
    for (Index k = start; k <= last_bit(lanes); k += 8) {
        const auto chosen = static_cast<__mmask8>(lanes >> k);
        const __m512i word = _mm512_maskz_loadu_epi64(chosen, words + k);
        const __mmask8 hit = _mm512_test_epi64_mask(word, bit);
        const __m512i size = _mm512_sub_epi64(_mm512_maskz_loadu_epi64(chosen, sizes + k), one);
        _mm512_mask_storeu_epi64(words + k, hit, _mm512_xor_si512(word, bit));
        _mm512_mask_storeu_epi64(sizes + k, hit, size);
        result.hit |= Word{hit} << k;
        least = _mm512_mask_min_epu64(least, hit, least, size);
        bit = _mm512_maskz_rolv_epi64(kAllLanes, bit, _mm512_set1_epi64(8 * step));
    }
    if (_mm512_cmple_epu64_mask(least, one) != 0) [[unlikely]] {
        for (const Index k : Bits(result.hit)) result.dwindled |= Word{sizes[k] <= 1} << k;
    }
    return result;
}

BIMODAL_AVX512 inline Word lanes_meeting(const Word* words, Word lanes, Word mask) {
    const __m512i wanted = _mm512_set1_epi64(static_cast<long long>(mask));
    Word met = 0;
    for (Index k = 0; k <= last_bit(lanes); k += 8) {
        const __m512i word = _mm512_maskz_loadu_epi64(static_cast<__mmask8>(lanes >> k), words + k);
        met |= Word{_mm512_test_epi64_mask(word, wanted)} << k;
    }
    return met;
}

BIMODAL_AVX512 inline Size least_key(const Size* sizes, Word lanes) {
    __m512i least = _mm512_set1_epi64(-1);
    for (Index k = 0; k <= last_bit(lanes); k += 8) {
        const auto chosen = static_cast<__mmask8>(lanes >> k);
        const __m512i size = _mm512_maskz_loadu_epi64(chosen, sizes + k);
        least = _mm512_mask_min_epu64(least, chosen, least,
                                      _mm512_sub_epi64(size, _mm512_set1_epi64(2)));
    }
    alignas(64) std::array<Size, 8> keys{};
    _mm512_store_si512(keys.data(), least);
    return *std::min_element(keys.begin(), keys.end());
}

BIMODAL_AVX512 inline __mmask32 sums_equal(const LowBits* a, const LowBits* b, __mmask32 lanes,
                                           __m512i wanted) {
    const __m512i sums =
        _mm512_add_epi16(_mm512_maskz_loadu_epi16(lanes, a), _mm512_maskz_loadu_epi16(lanes, b));
    return _mm512_mask_cmpeq_epi16_mask(lanes, sums, wanted);
}

BIMODAL_AVX512 inline Index find_sum(const LowBits* a, const LowBits* b, Index from, Index end,
                                     LowBits sum) {
    const __m512i wanted = _mm512_set1_epi16(static_cast<short>(sum));
    for (; from + 64 <= end; from += 64) {
        const Word equal = _mm512_kunpackd(sums_equal(a + from + 32, b + from + 32, ~0U, wanted),
                                           sums_equal(a + from, b + from, ~0U, wanted));
        if (equal != 0) return from + first_bit(equal);
    }
    for (; from < end; from += 32) {
        const auto lanes = static_cast<__mmask32>(bits_up_to(end - from - 1));
        const Word equal = sums_equal(a + from, b + from, lanes, wanted);
        if (equal != 0) return from + first_bit(equal);
    }
    return end;
}

}  // namespace avx512
#endif

/// The kernels of one instruction set. `lanes` is never zero.
struct Kernels {
    decltype(&portable::clear_bits) clear_bits = portable::clear_bits;
    decltype(&portable::lanes_meeting) lanes_meeting = portable::lanes_meeting;
    decltype(&portable::least_key) least_key = portable::least_key;
    decltype(&portable::find_sum) find_sum = portable::find_sum;
};

inline Kernels kernels_for([[maybe_unused]] InstructionSet set = active_instruction_set) {
#ifdef BIMODAL_X86
    if (set == InstructionSet::Avx512) {
        return {avx512::clear_bits, avx512::lanes_meeting, avx512::least_key, avx512::find_sum};
    }
    if (set == InstructionSet::Avx2) {
        return {avx2::clear_bits, avx2::lanes_meeting, avx2::least_key, avx2::find_sum};
    }
#endif
    return {};
}

}  // namespace bimodal::detail
