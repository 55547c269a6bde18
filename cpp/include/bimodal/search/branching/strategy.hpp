// The choices that shape a search tree.
#pragma once

#include <cstdint>

namespace bimodal {

/// Which unfixed term to branch on. Ties go to the first.
enum class Select : std::uint8_t {
    InputOrder,
    FirstFail,        ///< fewest values
    AntiFirstFail,    ///< most values
    Smallest,         ///< least minimum
    Largest,          ///< greatest maximum
    Occurrence,       ///< most propagators
    MostConstrained,  ///< fewest values, then most propagators
    MaxRegret,        ///< widest gap between its two least values
    DomWDeg,          ///< fewest values for its share of the failures
    Random,
};

/// What to try first for that term. The other branch is the opposite.
enum class ValueOrder : std::uint8_t {
    Min,
    Max,
    Median,
    Middle,  ///< the value nearest the mean of the bounds
    Random,
    Split,         ///< the lower half
    ReverseSplit,  ///< the upper half
    Interval,      ///< the first run of values if there is a hole, else the lower half
    ExcludeMin,
    ExcludeMax,
    ExcludeMedian,
    ExcludeRandom,
};

}  // namespace bimodal
