// A seeded generator. The standard distributions differ between libraries; a seed must not.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "bimodal/support/compiler.hpp"

namespace bimodal::detail {

/// Spreads the bits of a word (the SplitMix64 finaliser).
constexpr std::uint64_t scramble(std::uint64_t word) {
    word = (word ^ (word >> 30)) * 0xbf58476d1ce4e5b9ULL;
    word = (word ^ (word >> 27)) * 0x94d049bb133111ebULL;
    return word ^ (word >> 31);
}

class Random {
  public:
    explicit Random(std::uint64_t seed) : state_(scramble(seed)) {}

    std::uint64_t next() { return scramble(state_ += 0x9e3779b97f4a7c15ULL); }

    /// A number in 0..bound-1.
    template <class Integer>
    Integer below(Integer bound) {
        return static_cast<Integer>(high_product(next(), static_cast<std::uint64_t>(bound)));
    }

    bool chance(double probability) {
        return static_cast<double>(next() >> 11) * 0x1p-53 < probability;
    }

    template <class Item>
    void shuffle(std::vector<Item>& items) {
        for (auto k = items.size(); k > 1; --k) std::swap(items[k - 1], items[below(k)]);
    }

  private:
    std::uint64_t state_;
};

}  // namespace bimodal::detail
