// The domains of all variables: their memory, and every way to read them.
#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "bimodal/engine/bitset_domain.hpp"
#include "bimodal/engine/interval_domain.hpp"
#include "bimodal/engine/sparse_set_domain.hpp"
#include "bimodal/support/aligned_words.hpp"
#include "bimodal/support/watchdog.hpp"

namespace bimodal::detail {

struct DomainSpec {
    RangeSpan values;               // not empty
    Representation representation;  // a bitset that fits one word becomes OneWord
    bool in_bulk = false;  // unless this is set: then it lies beside its neighbours, for passes
};

class Domains {
  public:
    Domains(std::span<const DomainSpec> specs, Watchdog& watchdog) : sizes_(specs.size()) {
        variables_.reserve(specs.size());
        for (const DomainSpec& spec : specs) {
            watchdog.spend(16 + length(spec.values));
            add(spec, watchdog);
        }
        for (VarId x = 0; x < count();) {
            x = variables_[x].representation == Representation::Bitset
                    ? lay_out_bitsets(specs, x, watchdog)
                    : x + 1;
        }
    }

    [[nodiscard]] Index count() const { return length(variables_); }
    [[nodiscard]] const Variable& variable(VarId x) const { return variables_[x]; }
    [[nodiscard]] Size* sizes() const { return sizes_.data(); }

    [[nodiscard]] bool one_word(VarId x) const {
        return variables_[x].representation == Representation::OneWord;
    }

    [[nodiscard]] Size size(VarId x) const { return sizes_[x]; }
    [[nodiscard]] Size size(const View& view) const { return size(view.var); }
    [[nodiscard]] bool fixed(VarId x) const { return min(x) == max(x); }
    [[nodiscard]] bool fixed(const View& view) const { return fixed(view.var); }
    [[nodiscard]] Value value(const View& fixed) const { return fixed.at(min(fixed.var)); }

    // Exact for the variables that a propagator watches with `Subscription::watch`.
    [[nodiscard]] Value min(VarId x) const { return variables_[x].min; }
    [[nodiscard]] Value max(VarId x) const { return variables_[x].max; }
    [[nodiscard]] Value min(const View& v) const {
        return v.at(v.scale > 0 ? min(v.var) : max(v.var));
    }
    [[nodiscard]] Value max(const View& v) const {
        return v.at(v.scale > 0 ? max(v.var) : min(v.var));
    }

    /// Calls `use` with the variable's representation: the one place where it is resolved.
    template <class Use>
    [[gnu::always_inline]] auto with_domain(VarId x, Use use) const {
        const Variable& variable = variables_[x];
        if (variable.representation <= Representation::Bitset) return use(BitsetDomain(variable));
        if (variable.representation == Representation::SparseSet) {
            return use(SparseSetDomain(sparse_sets_[variable.payload], sizes_[x]));
        }
        return use(IntervalDomain(variable, holes_[variable.payload]));
    }

    [[nodiscard]] bool contains(VarId x, Value value) const {
        if (value < min(x) || value > max(x)) return false;
        return with_domain(x, [&](auto domain) { return domain.contains(value); });
    }

    [[nodiscard, gnu::always_inline]] bool contains(const View& view, Value value) const {
        const auto x = view.solve(value);
        return x && contains(view.var, *x);
    }

    /// The nearest value of the domain on one side of `value`; there must be one.
    [[nodiscard]] Value at_or_above(VarId x, Value value) const {
        return with_domain(x, [&](auto d) { return d.at_or_above(std::max(value, min(x))); });
    }

    [[nodiscard]] Value at_or_below(VarId x, Value value) const {
        return with_domain(x, [&](auto d) { return d.at_or_below(std::min(value, max(x))); });
    }

    /// Exact for any variable.
    [[nodiscard]] Range bounds(VarId x) const {
        if (variables_[x].tight) return {min(x), max(x)};
        return {at_or_above(x, min(x)), at_or_below(x, max(x))};
    }

    /// The value at `rank` in some order of the domain, for a uniform random pick.
    [[nodiscard]] Value nth(VarId x, Size rank) const {
        return with_domain(x, [&](auto domain) { return domain.nth(rank); });
    }

    /// A walk that can be paused, while the domain does not change.
    [[nodiscard]] ValueCursor start(const View& view) const {
        return with_domain(view.var, [](auto domain) { return domain.start(); });
    }

    bool next(const View& view, ValueCursor& cursor, Value& value) const {
        const bool more =
            with_domain(view.var, [&](auto domain) { return domain.next(cursor, value); });
        value = view.at(value);
        return more;
    }

    /// Visits values in no stated order until `test` is true. It may remove the value it is given.
    template <class Test>
    bool any_value(const View& view, Test test) const {
        return with_domain(view.var, [&](auto domain) {
            ValueCursor cursor = domain.start();
            for (Value x = 0; domain.next(cursor, x);) {
                if (test(view.at(x))) return true;
            }
            return false;
        });
    }

    template <class Visit>
    void for_each_value(const View& view, Visit visit) const {
        any_value(view, [&](Value value) {
            visit(value);
            return false;
        });
    }

    [[nodiscard]] ValueSet ranges(VarId x) const {
        const Variable& variable = variables_[x];
        const Range hull = bounds(x);
        if (hull.size() == size(x)) return {hull};
        ValueSet set;
        for (Value low = hull.low;; low = at_or_above(x, set.back().high + 1)) {
            const bool wide = variable.representation == Representation::Interval;
            append(set,
                   {low, wide ? IntervalDomain(variable, holes_[variable.payload]).end_of_run(low)
                              : low});
            if (set.back().high == hull.high) return set;
        }
    }

    [[nodiscard]] ValueSet ranges(const View& view) const { return image(view, ranges(view.var)); }

  protected:
    std::span<Variable> variables() { return variables_; }

  private:
    void add(const DomainSpec& spec, Watchdog& watchdog) {
        const Size size = sizes_[count()] = size_of(spec.values);
        Variable& variable = variables_.emplace_back();
        variable.base = variable.min = spec.values.front().low;
        variable.max = spec.values.back().high;
        variable.representation = spec.representation;
        if (spec.representation == Representation::SparseSet) {
            watchdog.spend(static_cast<std::int64_t>(size));
            variable.payload = length(sparse_sets_);
            sparse_sets_.emplace_back(spec.values);
        } else if (spec.representation == Representation::Interval) {
            variable.payload = length(holes_);
            holes_.emplace_back(spec.values);
        } else if (!spec.in_bulk && distance(variable.min, variable.max) < kWordBits) {
            variable.representation = Representation::OneWord;
            variable.plain_word = true;
            variable.words = &variable.bits;
            variable.word_count = 1;
            fill(variable, spec.values);
        }
    }

    /// Stores a run of similar bitsets word-major, so that one value of all of them is one
    /// sequential pass. Returns the variable after the run.
    VarId lay_out_bitsets(std::span<const DomainSpec> specs, VarId first, Watchdog& watchdog) {
        Range hull{min(first), max(first)};
        Size narrowest = hull.size();
        VarId end = first + 1;
        for (; end < count() && variables_[end].representation == Representation::Bitset; ++end) {
            const Range wider{std::min(hull.low, min(end)), std::max(hull.high, max(end))};
            narrowest = std::min(narrowest, distance(min(end), max(end)) + 1);
            if (wider.size() > 2 * narrowest) break;
            hull = wider;
        }
        const Index word_count = words_for(static_cast<Index>(hull.size()));
        // An odd number of cache lines a row keeps one variable's words out of one cache set.
        const Index stride = end - first < 8 ? end - first : (((end - first + 7) / 8) | 1) * 8;
        Word* words = blocks_.emplace_back(std::size_t{1} * stride * word_count).data();
        for (VarId x = first; x < end; ++x) {
            watchdog.spend(std::int64_t{4} * word_count);
            Variable& variable = variables_[x];
            variable.base = hull.low;
            variable.words = words + (x - first);
            variable.stride = stride;
            variable.word_count = word_count;
            variable.tight = false;
            fill(variable, specs[x].values);
        }
        return end;
    }

    static void fill(const Variable& variable, RangeSpan values) {
        for (const Range range : values) {
            const auto low = static_cast<Index>(range.low - variable.base);
            const auto high = static_cast<Index>(range.high - variable.base);
            for (Index index = word_of(low); index <= word_of(high); ++index) {
                variable.words[std::ptrdiff_t{index} * variable.stride] |=
                    (index == word_of(low) ? bits_from(low) : kAllBits) &
                    (index == word_of(high) ? bits_up_to(high) : kAllBits);
            }
        }
    }

    std::vector<Variable> variables_;
    AlignedWords sizes_;
    std::vector<AlignedWords> blocks_;
    // Mutable so that one `with_domain` serves readers and the store alike.
    mutable std::vector<SparseSet> sparse_sets_;
    mutable std::vector<Holes> holes_;
};

}  // namespace bimodal::detail
