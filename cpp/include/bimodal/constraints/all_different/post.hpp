// Posts the propagators of an AllDifferent.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "bimodal/constraints/all_different/algorithm.hpp"
#include "bimodal/constraints/all_different/terms.hpp"
#include "bimodal/engine/engine.hpp"

namespace bimodal::detail {

class BitsetForward;
class Guide;
struct PassListener;

enum class Layout : std::uint8_t { OneWord, Bitset, Sparse, General };

struct Shape {
    Layout layout = Layout::General;
    Value lowest = 0;
    bool repeats_variable = false;
};

/// With many terms and values, the proofs that follow the change beat going through all words.
constexpr bool is_large_and_dense(Wide term_count, Wide pairs, Wide span) {
    constexpr Index kManyTerms = 36;
    return term_count >= kManyTerms && 2 * pairs >= term_count * span;
}

Shape shape_of(const Store& store, const DistinctTerms& terms);

/// The bitset constraints over one list of variables. They tell each other of whole passes.
struct BitsetFamily {
    std::vector<BitsetForward*> speakers;
    std::vector<PassListener*> listeners;
};

using BitsetFamilies = std::map<std::vector<VarId>, BitsetFamily>;

/// The AllDifferents posted so far over just these terms need not tell the propagator of a value
/// that they remove in bulk: it learns enough from the term that took the value.
void keep_passes_from(PropagatorId id, const Store& store, Views terms, BitsetFamilies& families);

/// A view that is there twice is not seen to fail until it is fixed; the model handles those.
/// Tests give a shape with another layout that fits, to reach the large paths with small cases.
/// Returns the filter if it can propose a solution far sooner than a search would find one.
Guide* post_all_different(Engine& engine, const DistinctTerms& terms, Algorithm algorithm,
                          BitsetFamilies& families, std::optional<Shape> shape = {});

/// See OddHallSets.
void post_odd_hall_sets(Engine& engine, Views terms, Index odd_count);

}  // namespace bimodal::detail
