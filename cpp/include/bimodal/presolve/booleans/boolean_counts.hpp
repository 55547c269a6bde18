// Clauses and sums of Booleans in one form: of these literals, so many are true. Order, negation,
// scale, and whether the two limits were stated together, all make no difference to it.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/indicators.hpp"
#include "bimodal/presolve/uses.hpp"
#include "bimodal/support/pair_map.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

/// A place in `FlatModel::linears`, or the complement (~) of one in `primitives`.
using Source = Index;

struct BooleanCount {
    std::vector<Lit> literals;  // their variables rise
    Range times;
    std::vector<Source> sources;  // none says more than it does, and together they say as much

    [[nodiscard]] Index size() const { return length(literals); }

    /// The same, said of the opposite literals.
    void flip() {
        for (Lit& lit : literals) lit = opposite(lit);
        times = {size() - times.high, size() - times.low};
    }
};

class BooleanCounts {
  public:
    std::vector<BooleanCount> all;

    BooleanCounts(const FlatModel& flat, const Uses& uses, Watchdog& watchdog)
        : flat_(flat), uses_(uses), watchdog_(watchdog) {
        for (Index k = 0; k < length(flat.linears); ++k) read(flat.linears[k], k);
        const std::vector<bool> is_order = find_orders();
        for (Index k = 0; k < length(flat.primitives); ++k) {
            const Primitive& clause = flat.primitives[k];
            if (clause.op != Op::Or || clause.result != constant(1) ||
                std::ranges::any_of(clause.args, [&](const View& arg) {
                    return is_constant(arg) || is_order[arg.var];
                }))
                continue;
            BooleanCount count{{}, {1, length(clause.args)}, {~k}};
            for (const View& arg : clause.args) count.literals.push_back(lit_of(arg));
            add(std::move(count));
        }
        for (BooleanCount& count : all) absorb_pairs(count);
        merge_cliques();
    }

    /// The count which says, perhaps with more, that one of the two holds; or null.
    [[nodiscard]] const BooleanCount* clause(Lit a, Lit b) const {
        const Index k = find_clause(a, b);
        return k == kNone ? nullptr : &all[k];
    }

    /// The variable that a linear source only adds its Booleans up into; or kNone.
    [[nodiscard]] VarId total_of(Source source) const {
        const auto found = totals_.find(source);
        return found == totals_.end() ? kNone : found->second;
    }

  private:
    /// Alike for a list and its opposite.
    static Value hash_of(std::span<const Lit> literals) {
        std::uint64_t hash = 0;
        for (const Lit lit : literals) hash = scramble(hash + (lit ^ (literals[0] & 1)) + 1);
        return static_cast<Value>(hash);
    }

    /// By variable: whether it orders two tasks. The clauses on those belong to their machine.
    [[nodiscard]] std::vector<bool> find_orders() const {
        std::vector<bool> is_order(flat_.variable_count());
        for (const Primitive& machine : flat_.primitives) {
            if (machine.op != Op::NoOverlap) continue;
            for (const View& order : std::span(machine.args).subspan(3 * machine.values()[0]))
                is_order[order.var] = true;
        }
        return is_order;
    }

    [[nodiscard]] Index find_clause(Lit a, Lit b) const {
        const std::array pair{std::min(a, b), std::max(a, b)};
        const Index found = numbers_.at(variable_of(pair[0]), hash_of(pair));
        if (found == kNone) return kNone;
        const BooleanCount& count = all[found];
        const std::array opposites{opposite(pair[0]), opposite(pair[1])};
        const bool says_so =
            std::ranges::equal(count.literals, pair)
                ? count.times.low >= 1
                : std::ranges::equal(count.literals, opposites) && count.times.high <= 1;
        return says_so ? found : kNone;
    }

    /// The one term of an equation that is unlike the others, if nothing else speaks of it.
    [[nodiscard]] VarId find_total(const FlatLinear& linear) const {
        const std::vector<Summand>& summands = linear.summands;
        if (!linear.equality || summands.size() < 3) return kNone;
        auto total =
            std::ranges::find_if(summands, [&](Summand s) { return !is_boolean(flat_, s.var); });
        for (const Value sign : {1, -1}) {
            if (total == summands.end() &&
                std::ranges::count(summands, sign, &Summand::coefficient) == 1)
                total = std::ranges::find(summands, sign, &Summand::coefficient);
        }
        const bool is_private = total != summands.end() && uses_[total->var] == 1 &&
                                flat_.domain(total->var).size() == 1;
        return is_private ? total->var : kNone;
    }

    void read(const FlatLinear& linear, Source source) {
        const bool holds = linear.boolean == constant(1);
        if (!is_constant(linear.boolean) || (linear.equality && !holds) ||
            linear.summands.size() < 2 || std::ranges::any_of(linear.summands, [](Summand s) {
                return magnitude(s.coefficient) != 1;
            }))
            return;
        const VarId total = find_total(linear);
        BooleanCount count{{}, {}, {source}};
        Range sum{0, 0};  // of the Booleans' terms and the constant
        if (!linear.equality) sum = holds ? Range{-kMaxValue, 0} : Range{1, kMaxValue};
        for (const auto [x, sign] : linear.summands) {
            if (x != total && !is_boolean(flat_, x)) return;
            if (x != total) count.literals.push_back(lit_of(x, sign));
            if (x == total) sum = View{x, -sign}.over(flat_.hull(x));
        }
        const Wide least = activity_of(flat_, linear, total).first;
        count.times = {std::max<Value>(saturate(sum.low - least), 0),
                       std::min<Value>(saturate(sum.high - least), count.size())};
        if (count.times.low > count.times.high) return;  // propagation will see it
        if (total != kNone) totals_[source] = total;
        add(std::move(count));
    }

    void add(BooleanCount count) {
        watchdog_.spend(32 + std::int64_t{4} * count.size());
        std::ranges::sort(count.literals);
        if (count.size() < 2 ||
            std::ranges::adjacent_find(count.literals, {}, variable_of) != count.literals.end())
            return;
        if (count.literals[0] % 2 == 1) count.flip();
        Index& known = numbers_.slot_of(variable_of(count.literals[0]), hash_of(count.literals));
        if (known == kNone) {
            known = length(all);
            return all.push_back(std::move(count));
        }
        BooleanCount& same = all[known];
        const Range both = overlap_of(same.times, count.times);
        if (same.literals != count.literals || both.low > both.high) return;
        same.times = both;
        same.sources.insert(same.sources.end(), count.sources.begin(), count.sources.end());
    }

    /// A clause of which each two literals exclude each other has exactly one true.
    void absorb_pairs(BooleanCount& count) {
        if (count.size() < 3) return;
        if (count.times == Range{0, count.size() - 1}) count.flip();
        if (count.times != Range{1, count.size()}) return;
        if (take_over_pairs(count)) count.times.high = 1;
    }

    /// The count of two that says that they are not both true; or kNone.
    Index find_conflict(Lit a, Lit b) {
        watchdog_.spend(16);
        --effort_left_;
        return find_clause(opposite(a), opposite(b));
    }

    /// If each two of its literals conflict, it gets the sources that say so.
    bool take_over_pairs(BooleanCount& count) {
        std::vector<Index> pairs;
        for (Index i = 1; i < count.size(); ++i) {
            for (Index j = 0; j < i; ++j) {
                if (pairs.emplace_back(find_conflict(count.literals[i], count.literals[j])) ==
                    kNone)
                    return false;
            }
        }
        for (const Index k : pairs) {
            if (all[k].times.size() == 1) continue;  // it says more
            count.sources.insert(count.sources.end(), all[k].sources.begin(), all[k].sources.end());
            all[k].sources.clear();
        }
        return true;
    }

    /// Only cliques of conflicts that overlap in no pair. Where they do, any choice among them
    /// would hide the pattern that the pairs show.
    void merge_cliques() {
        constexpr std::int64_t kEffortForAPair = 16;
        const auto is_conflict = [](const BooleanCount& own) {
            return own.size() == 2 && own.times.size() == 2 && !own.sources.empty();
        };
        std::unordered_map<Lit, std::vector<Lit>> rivals;
        effort_left_ = 0;
        for (BooleanCount& pair : all) {
            if (!is_conflict(pair)) continue;
            if (pair.times.low == 1) pair.flip();
            for (const Index k : {0, 1}) rivals[pair.literals[k]].push_back(pair.literals[1 - k]);
            effort_left_ += kEffortForAPair;
            watchdog_.spend(32);
        }
        for (Index k = 0, count = length(all); k < count && effort_left_ > 0; ++k) {
            if (!is_conflict(all[k])) continue;
            BooleanCount clique{all[k].literals, {0, 1}, {}};
            const auto [a, b] = std::pair(clique.literals[0], clique.literals[1]);
            const bool from_a = rivals[a].size() <= rivals[b].size();
            for (const Lit other : rivals[from_a ? a : b]) {
                if (find_conflict(other, from_a ? b : a) != kNone) clique.literals.push_back(other);
            }
            std::ranges::sort(clique.literals);
            if (clique.size() > 2 && take_over_pairs(clique)) add(std::move(clique));
        }
    }

    const FlatModel& flat_;
    const Uses& uses_;
    Watchdog& watchdog_;
    PairMap numbers_;  // by first variable and hash
    std::unordered_map<Source, VarId> totals_;
    std::int64_t effort_left_ = 0;
};

}  // namespace bimodal::detail
