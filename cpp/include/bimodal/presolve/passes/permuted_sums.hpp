// Looking up an array by a permutation gives its entries in another order, and so the same sum.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <span>

#include "bimodal/model/inferred_bounds.hpp"
#include "bimodal/presolve/linear_forms.hpp"

namespace bimodal::detail {

/// It takes a simplified model, and leaves one.
class PermutedSums {
  public:
    PermutedSums(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void run() {
        for (const Primitive& primitive : flat_.primitives) {
            if (primitive.op == Op::Element && !primitive.constants)
                look_ups_.emplace(primitive.args[0], &primitive);
        }
        if (look_ups_.empty()) return;
        for (const Primitive& own : flat_.primitives) {
            const bool is_distinct = own.op == Op::Circuit || own.op == Op::Subcircuit ||
                                     (own.op == Op::AllDifferent && !own.constants);
            if (is_distinct && own.args.size() >= 3) add_sums_over(own.args);
        }
    }

  private:
    static constexpr Value kSafe = Value{1} << 32;

    using Array = std::span<const View>;

    static Array array_of(const Primitive& look_up) { return Array(look_up.args).subspan(1); }

    /// The array's entry at this index, if the model has a term for it.
    std::optional<View> looked_up(Array array, const View& index) {
        if (is_constant(index) && index.offset >= 0 && index.offset < length(array))
            return array[index.offset];
        for (auto [own, end] = look_ups_.equal_range(index); own != end; ++own) {
            watchdog_.spend(length(array));
            if (std::ranges::equal(array, array_of(*own->second))) return own->second->result;
        }
        return std::nullopt;
    }

    void add_sums_over(const Views& indices) {
        watchdog_.spend(16 + length(indices));
        const auto open =
            std::ranges::find_if(indices, [](const View& index) { return !is_constant(index); });
        if (open == indices.end()) return;
        for (auto [own, end] = look_ups_.equal_range(*open); own != end; ++own) {
            if (const Array array = array_of(*own->second); array.size() == indices.size())
                add_sum(array, indices);
        }
    }

    void add_sum(Array array, const Views& indices) {
        Views terms;
        for (const View& index : indices) {
            const std::optional<View> result = looked_up(array, index);
            if (!result) return;
            terms.push_back(result->negated());
        }
        terms.insert(terms.end(), array.begin(), array.end());
        const auto is_small = [&](const View& term) {
            return std::max(magnitude(term.scale), reach(flat_.bounds(term))) < kSafe;
        };
        if (!std::ranges::all_of(terms, is_small) || !done_.insert(terms).second) return;
        flat_.add_linear(terms, true);
        normalise(flat_, flat_.linears.back());
        if (flat_.linears.back().summands.size() < 2) flat_.linears.pop_back();
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    std::multimap<View, const Primitive*> look_ups_;  // by index
    std::set<Views> done_;
};

}  // namespace bimodal::detail
