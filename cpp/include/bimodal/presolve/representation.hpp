// Chooses how each variable's domain is stored, from its values and from what constrains it.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "bimodal/constraints/all_different/post.hpp"
#include "bimodal/presolve/flat_model.hpp"
#include "bimodal/presolve/global_kind.hpp"
#include "bimodal/presolve/settings.hpp"

namespace bimodal::detail {

class RepresentationChooser {
  public:
    /// Also marks the sums of three variables whose holes matter.
    RepresentationChooser(FlatModel& flat, DomainKind preference)
        : flat_(flat),
          preference_(preference),
          worth_listing_(flat.variable_count(), 0),
          holes_matter_(flat.variable_count()),
          negated_uses_(flat.variable_count()),
          passes_(flat.variable_count(), Passes::None) {
        for (const Primitive& primitive : flat.primitives) note(primitive);
        for (const Primitive& primitive : flat.primitives) {
            if (primitive.op == Op::Abs && holes_matter_[primitive.result.var])
                holes_matter_[primitive.args[0].var] = true;
        }
        for (FlatLinear& linear : flat.linears) note(linear);
    }

    /// The fast paths of AllDifferent take no negated terms, and y - x is held as -(x - y).
    [[nodiscard]] bool stores_negated(VarId x) const { return negated_uses_[x] > 0; }

    /// Whether it is only ever pruned by AllDifferents that remove a value from all terms at once.
    [[nodiscard]] bool is_pruned_in_bulk(VarId x) const { return passes_[x] == Passes::Only; }

    Representation choose(VarId x) {
        if (preference_ == kOnlyIntervals) return Representation::Interval;
        const RangeSpan domain = flat_.domain(x);
        const Size size = size_of(domain);
        const Size span = flat_.hull(x).size();
        const bool mostly_holes = domain.size() > 8 && size <= 16 * domain.size();
        const bool listed =
            mostly_holes ||
            size <= std::max<Size>(worth_listing_[x],
                                   preference_ == DomainKind::Auto ? 0 : kWidestOnRequest);
        if (preference_ == DomainKind::SparseSet)
            return listed && afford(size * kBitsAListedValue) ? Representation::SparseSet
                                                              : Representation::Interval;
        if (span <= kWordBits) return Representation::Bitset;
        if (!listed) return Representation::Interval;
        const Size widest =
            std::max<Size>(128 * size, preference_ == DomainKind::Bitset ? kWidestOnRequest : 1024);
        if (span <= std::min(widest, kWidestBitset))
            return afford(span) ? Representation::Bitset : Representation::Interval;
        return afford(size * kBitsAListedValue) ? Representation::SparseSet
                                                : Representation::Interval;
    }

  private:
    enum class Passes : std::uint8_t { None, Only, NotOnly };

    static constexpr Size kWidestOnRequest = 1 << 16;
    static constexpr Size kWidestBitset = 1 << 26;
    static constexpr Size kBitsAListedValue = 64;
    static constexpr Size kSmallOperand = 64;

    /// Once 1.5 GiB have gone on domains, the rest are intervals.
    bool afford(Size bits) {
        if (bits > bits_left_) return false;
        bits_left_ -= bits;
        return true;
    }

    void list_up_to(VarId x, Size size) { worth_listing_[x] = std::max(worth_listing_[x], size); }

    void note_use(VarId x, bool in_bulk) {
        passes_[x] = in_bulk && passes_[x] != Passes::NotOnly ? Passes::Only : Passes::NotOnly;
    }

    [[nodiscard]] bool prunes_in_bulk(const Primitive& primitive) const {
        if (primitive.op != Op::AllDifferent) return false;
        Range values{kMaxValue, -kMaxValue};
        Wide count = 0;
        Wide pairs = 0;
        for (const View& term : primitive.args) {
            if (is_constant(term)) continue;
            values = hull_of(values, term.over(flat_.hull(term.var)));
            pairs += size_of(flat_.domain(term.var));
            ++count;
        }
        return count > 0 && is_large_and_dense(count, pairs, values.size());
    }

    void note(const Primitive& primitive) {
        if (primitive.op == Op::OddHallSets) return;  // it seldom prunes
        const bool in_bulk = prunes_in_bulk(primitive);
        for (const View& arg : primitive.args) note_use(arg.var, in_bulk);
        note_use(primitive.result.var, false);
        const Size entries =
            primitive.args.size() + (primitive.constants ? primitive.constants->size() : 0);
        if (primitive.op == Op::Element) {
            list_up_to(primitive.args[0].var, entries);
            if (primitive.constants && primitive.option != kByBounds)
                list_up_to(primitive.result.var, entries);
            holes_matter_[primitive.args[0].var] = true;
        }
        const GlobalKind* kind = kind_of(primitive.op);
        const bool global = kind != nullptr && kind->walks_values;
        for (Index k = 0; global && k < length(primitive.args); ++k) {
            list_up_to(primitive.args[k].var, 4096 + 16 * entries);
            if (primitive.op != Op::AllDifferent) continue;
            holes_matter_[primitive.args[k].var] = true;
            negated_uses_[primitive.args[k].var] += primitive.args[k].scale == -1 ? 1 : -1;
        }
    }

    void note(FlatLinear& linear) {
        for (const Summand summand : linear.summands) note_use(summand.var, false);
        const bool plain_triple =
            linear.summands.size() == 3 && linear.equality && linear.boolean == constant(1);
        Index small = 0;
        bool matter = false;
        for (Index k = 0; plain_triple && k < 3; ++k) {
            small += size_of(flat_.domain(linear.summands[k].var)) <= kSmallOperand ? 1 : 0;
            matter = matter || holes_matter_[linear.summands[k].var];
        }
        const bool is_key = plain_triple && matter && is_mixed_radix(linear);
        linear.keeps_holes =
            plain_triple && (linear.keeps_holes || is_key || (matter && small >= 2));
        for (Index k = 0; linear.keeps_holes && k < 3; ++k)
            list_up_to(linear.summands[k].var, is_key ? kWidestOnRequest : 4096);
    }

    /// As in `period * rooms + room`: each total is one pair, so it says as much as they do.
    [[nodiscard]] bool is_mixed_radix(const FlatLinear& triple) const {
        std::vector<Summand> order = triple.summands;
        std::ranges::sort(order, {}, [&](Summand s) {
            return std::pair(magnitude(s.coefficient), flat_.hull(s.var).size());
        });
        return magnitude(order[1].coefficient) == 1 &&
               std::cmp_less_equal(flat_.hull(order[0].var).size(),
                                   magnitude(order[2].coefficient)) &&
               flat_.hull(order[1].var).size() <= kWidestOnRequest &&
               flat_.hull(order[2].var).size() <= 4096;
    }

    FlatModel& flat_;
    DomainKind preference_;
    std::vector<Size> worth_listing_;  // up to this size the variable's values are used one by one
    std::vector<bool> holes_matter_;
    std::vector<Index> negated_uses_;  // less the plain ones
    std::vector<Passes> passes_;
    Size bits_left_ = Size{3} << 32;
};

}  // namespace bimodal::detail
