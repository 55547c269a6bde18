// AllDifferents over scattered values, such as room numbers, are stated over the ranks of those
// values, which line up in words. It keeps every solution.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"
#include "bimodal/support/disjoint_sets.hpp"

namespace bimodal::detail {

class ValueRanker {
  public:
    explicit ValueRanker(NormalForm& form) : form_(form), flat_(form.flat) {}

    bool run() {
        std::vector<Index> scattered;
        for (Index k = 0; k < length(flat_.primitives); ++k) {
            if (is_scattered(flat_.primitives[k])) scattered.push_back(k);
        }
        if (scattered.empty()) return false;
        count_other_uses(scattered);
        for (const std::vector<Index>& group : groups_of(scattered)) rank(group);
        if (ranks_.empty()) return false;
        move_search_and_hints();
        return true;
    }

  private:
    static constexpr Index kFewestTerms = 8;
    static constexpr Size kMostValues = 1 << 16;

    struct Rank {
        VarId var;
        Constants values;
    };

    [[nodiscard]] bool is_scattered(const Primitive& distinct) const {
        if (distinct.op != Op::AllDifferent || length(distinct.args) < kFewestTerms ||
            !distinct.values().empty())
            return false;
        const auto is_plain = [](const View& term) {
            return is_constant(term) || term == View{term.var};
        };
        const auto has_wide_holes = [&](const View& term) {
            const Size span = flat_.hull(term.var).size();
            return span > kWordBits && span / 4 > size_of(flat_.domain(term.var));
        };
        return std::ranges::any_of(distinct.args, has_wide_holes) &&
               std::ranges::all_of(distinct.args, is_plain);
    }

    /// A search that looks only at the order and the number of values can take the ranks instead.
    static bool goes_by_rank(const Phase& phase) {
        return phase.select <= Select::AntiFirstFail && phase.value <= ValueOrder::Median;
    }

    void count_other_uses(const std::vector<Index>& scattered) {
        const Uses uses(flat_, Keeps::Optimum, form_.watchdog);
        for (VarId x = 0; x < flat_.variable_count(); ++x) other_uses_.push_back(uses[x]);
        for (const Index k : scattered) {
            for (const View& term : flat_.primitives[k].args) --other_uses_[term.var];
        }
        for (Phase& phase : flat_.search) {
            for (View& term : phase.terms)
                other_uses_[(term = flat_.resolve(term)).var] -= goes_by_rank(phase) ? 1 : 0;
        }
    }

    /// Those that share variables.
    [[nodiscard]] std::vector<std::vector<Index>> groups_of(
        const std::vector<Index>& scattered) const {
        DisjointSets sets(flat_.variable_count());
        const auto leader = [&](Index k) {
            return std::ranges::max(flat_.primitives[k].args, {}, &View::var).var;
        };
        for (const Index k : scattered) {
            const VarId own = leader(k);
            for (const View& term : flat_.primitives[k].args)
                sets.unite(own, is_constant(term) ? own : term.var);
        }
        std::map<Index, std::size_t> numbers;
        std::vector<std::vector<Index>> groups;
        for (const Index k : scattered) {
            const auto [number, is_new] = numbers.try_emplace(sets.find(leader(k)), groups.size());
            (is_new ? groups.emplace_back() : groups[number->second]).push_back(k);
        }
        return groups;
    }

    [[nodiscard]] ValueSet values_of(const std::vector<Index>& group,
                                     const std::vector<VarId>& variables) const {
        ValueSet all;
        RangeSpan last;
        for (const VarId x : variables) {
            const RangeSpan own = flat_.domain(x);
            form_.watchdog.spend(length(own));
            if (!std::ranges::equal(own, std::exchange(last, own)))
                all.insert(all.end(), own.begin(), own.end());
        }
        for (const Index k : group) {
            for (const View& term : flat_.primitives[k].args) {
                if (is_constant(term)) all.push_back({term.offset, term.offset});
            }
        }
        return union_of(std::move(all));
    }

    /// A variable that other constraints speak of stays, tied to its rank by a look-up. That pays
    /// only while such variables are few.
    void rank(const std::vector<Index>& group) {
        std::vector<VarId> variables;
        for (const Index k : group) {
            for (const View& term : flat_.primitives[k].args) variables.push_back(term.var);
        }
        std::ranges::sort(variables);
        variables.erase(std::unique(variables.begin(), variables.end()), variables.end());
        std::erase(variables, 0);
        const auto staying =
            std::ranges::count_if(variables, [&](VarId x) { return other_uses_[x] > 0; });
        if (4 * staying > length(variables)) return;
        const ValueSet all = values_of(group, variables);
        if (size_of(all) > kMostValues ||
            Range{all.front().low, all.back().high}.size() / 4 <= size_of(all))
            return;
        std::vector<Value> listed;
        for_each_in(all, [&](Value value) { listed.push_back(value); });
        const Constants values = share(std::move(listed));
        for (const VarId x : variables) add_rank(x, values);
        for (const Index k : group) {
            for (View& term : flat_.primitives[k].args)
                term = is_constant(term) ? constant(rank_in(*values, term.offset))
                                         : View{ranks_.at(term.var).var};
        }
    }

    static Value rank_in(const std::vector<Value>& values, Value value) {
        return std::ranges::lower_bound(values, value) - values.begin();
    }

    void add_rank(VarId x, const Constants& values) {
        const View rank = flat_.add_variable({0, length(*values) - 1});
        if (size_of(flat_.domain(x)) < values->size()) {
            ValueSet own;
            form_.watchdog.spend(std::int64_t{16} * length(flat_.domain(x)));
            for (const Range range : flat_.domain(x))
                append(own, {rank_in(*values, range.low), rank_in(*values, range.high)});
            flat_.restrict(rank, own);
        }
        ranks_.emplace(x, Rank{rank.var, values});
        Primitive link{Op::Element, {rank}, {x}, values};
        if (other_uses_[x] > 0) return flat_.primitives.push_back(std::move(link));
        flat_.set_distinguishes(rank.var, flat_.distinguishes(x));
        flat_.remove(x);
        flat_.postsolve.steps.emplace_back(std::move(link));
    }

    void move_search_and_hints() {
        auto kept = flat_.kept.end();
        for (const Phase& phase : flat_.search) kept -= length(phase.terms);
        for (Phase& phase : flat_.search) {
            for (View& term : phase.terms) {
                if (flat_.is_removed(term.var))
                    term = {ranks_.at(term.var).var, term.scale > 0 ? 1 : -1};
                *kept++ = term;
            }
        }
        for (auto& [term, value] : flat_.hints) {
            const View own = flat_.resolve(term);
            const auto rank = ranks_.find(own.var);
            const std::optional<Value> x = own.solve(value);
            if (rank == ranks_.end() || !x || !std::ranges::binary_search(*rank->second.values, *x))
                continue;
            term = {rank->second.var};
            value = rank_in(*rank->second.values, *x);
        }
    }

    NormalForm& form_;
    FlatModel& flat_;
    std::vector<Index> other_uses_;
    std::unordered_map<VarId, Rank> ranks_;
};

inline bool rank_scattered_values(NormalForm& form) { return ValueRanker(form).run(); }

}  // namespace bimodal::detail
