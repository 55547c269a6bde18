// Finds tours that were written by positions: a permutation, and a sum of one table's entries for
// each two neighbours in it. The same sum over successors has a circuit to be bounded by.
//
// It keeps every solution. Where only an optimum is wanted, positions that serve nothing else go.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <map>
#include <optional>
#include <set>
#include <utility>
#include <vector>

#include "bimodal/presolve/booleans/normal_form.hpp"
#include "bimodal/presolve/booleans/potentials.hpp"
#include "bimodal/presolve/pair_functions.hpp"

namespace bimodal::detail {

class TourFinder {
  public:
    explicit TourFinder(NormalForm& form) : form_(form), flat_(form.flat) {}

    bool run() {
        for (Index k = 0, count = length(flat_.primitives); k < count; ++k) {
            const std::optional<Value> least = permutation_from(flat_, flat_.primitives[k]);
            if (!least || length(flat_.primitives[k].args) < kFewestStops) continue;
            if (!std::exchange(is_indexed_, true)) index_look_ups();
            if (by_variable_.empty()) break;
            stops_ = flat_.primitives[k].args;
            for (View& stop : stops_) stop.offset -= *least;
            if (find_legs() && find_sum()) {
                add_tour(k);
                return true;  // the index of look-ups is now stale
            }
        }
        return false;
    }

  private:
    static constexpr Index kFewestStops = 5;

    using LookUp = PairFunction;

    /// From one position to the next, at `table[origin + width * from + to]`.
    struct Leg {
        const LookUp* look_up = nullptr;
        Index to = kNone;
    };

    void index_look_ups() {
        const PairFunctions pairs(flat_);
        for (Index k = 0; k < length(flat_.primitives); ++k) {
            const Primitive& element = flat_.primitives[k];
            if (element.op != Op::Element || length(element.values()) < kFewestStops * kFewestStops)
                continue;
            const View index = element.args[0];
            form_.watchdog.spend(64);
            by_variable_.emplace(index.var,
                                 LookUp{k, kNone, {{index.var, index.scale}}, index.offset});
            if (const auto pair = pairs.of(k); pair && pair->summands[1].coefficient == 1)
                by_variable_.emplace(pair->summands[0].var, *pair);
        }
    }

    [[nodiscard]] const Primitive& element_of(const LookUp& own) const {
        return flat_.primitives[own.primitive];
    }

    /// Its index while all its stops are 0. Empty if it has a variable that is no stop.
    [[nodiscard]] std::optional<Wide> origin_of(const LookUp& own) const {
        Wide origin = own.constant;
        for (const auto [x, coefficient] : own.summands) {
            if (!positions_.contains(x)) return std::nullopt;
            origin -= Wide{coefficient} * stops_[positions_.at(x)].offset;
        }
        return origin;
    }

    /// Takes the table of the first look-up by two stops. One stop may be fixed.
    bool find_legs() {
        positions_.clear();
        std::vector<const LookUp*> look_ups;
        for (Index i = 0; i < length(stops_); ++i) {
            if (!positions_.emplace(stops_[i].var, i).second) return false;
            const auto [first, last] = by_variable_.equal_range(stops_[i].var);
            for (auto own = first; own != last; ++own) look_ups.push_back(&own->second);
        }
        form_.watchdog.spend(std::int64_t{32} * (length(stops_) + length(look_ups)));
        const auto sample = std::ranges::find_if(look_ups, [&](const LookUp* own) {
            return own->summands.size() == 2 && origin_of(*own);
        });
        if (sample == look_ups.end()) return false;
        table_ = element_of(**sample).constants;
        width_ = (*sample)->summands[0].coefficient;
        const Wide origin = *origin_of(**sample);
        if (width_ < length(stops_) || origin < 0 ||
            origin + (Wide{width_} + 1) * (length(stops_) - 1) >= length(*table_))
            return false;
        origin_ = static_cast<Value>(origin);
        legs_.assign(stops_.size(), {});
        for (const LookUp* own : look_ups) {
            if (element_of(*own).constants == table_) note_leg(*own);
        }
        Index at = 0;
        for (Index steps = 1; steps <= length(stops_); ++steps) {
            at = legs_[at].to;
            if (at == kNone || (at == 0) != (steps == length(stops_))) return false;
        }
        return true;
    }

    void note_leg(const LookUp& own) {
        const std::optional<Wide> origin = origin_of(own);
        if (!origin) return;
        const Index first = positions_.at(own.summands[0].var);
        const Value weight = own.summands[0].coefficient;
        if (own.summands.size() == 2) {
            if (weight == width_ && origin == origin_)
                legs_[first] = {&own, positions_.at(own.summands[1].var)};
        } else if (positions_.contains(0)) {
            const Index fixed = positions_.at(0);
            const Value stop = stops_[fixed].offset;
            if (weight == width_ && origin == origin_ + stop) legs_[first] = {&own, fixed};
            if (weight == 1 && origin == origin_ + width_ * stop) legs_[fixed] = {&own, first};
        }
    }

    /// A linear constraint in which the legs' entries all have one weight.
    bool find_sum() {
        entries_.clear();
        for (const Leg& leg : legs_) {
            const View entry = element_of(*leg.look_up).result;
            if (entry != View{entry.var} || is_constant(entry) ||
                !entries_.insert(entry.var).second)
                return false;
        }
        for (sum_ = 0; sum_ < length(flat_.linears); ++sum_) {
            const std::vector<Summand>& summands = flat_.linears[sum_].summands;
            form_.watchdog.spend(length(summands));
            const auto sample = std::ranges::find(summands, *entries_.begin(), &Summand::var);
            if (sample == summands.end()) continue;
            weight_ = sample->coefficient;
            const auto is_entry = [&](Summand s) {
                return s.coefficient == weight_ && entries_.contains(s.var);
            };
            if (std::ranges::count_if(summands, is_entry) == length(legs_)) return true;
        }
        return false;
    }

    /// Whether any tour can be walked from position 0, or from the fixed stop, and breaks nothing.
    bool positions_serve_nothing_else() {
        const Uses& uses = form_.uses();
        const Index count = length(stops_);
        const ValueSet all_entries = set_of(*table_, form_.watchdog);
        for (Index i = 0; i < count; ++i) {
            const LookUp& own = *legs_[i].look_up;
            const Primitive& element = element_of(own);
            const View index = element.args[0];
            const Range indices{origin_, origin_ + (width_ + 1) * (count - 1)};
            if (own.equation != kNone &&
                (uses[index.var] != 2 || flat_.domain(index.var).size() > 1 ||
                 overlap_of(flat_.bounds(index), indices) != indices))
                return false;
            if (uses[element.result.var] != 2 ||
                intersection_of(flat_.domain(element.result.var), all_entries) != all_entries)
                return false;
            if (!is_constant(stops_[i]) &&
                (uses[stops_[i].var] != 3 || std::cmp_less(flat_.size(stops_[i]), count)))
                return false;
        }
        return true;
    }

    void add_tour(Index permutation) {
        const Index count = length(stops_);
        const bool drops_positions =
            form_.keeps == Keeps::Optimum && positions_serve_nothing_else();
        std::erase_if(flat_.linears[sum_].summands,
                      [&](Summand s) { return entries_.contains(s.var); });
        Views successors;
        for (Index v = 0; v < count; ++v) {
            const View next = successors.emplace_back(flat_.add_variable({0, count - 1}));
            flat_.set_distinguishes(next.var, drops_positions);
            flat_.exclude(next, v);
            const auto row = table_->begin() + origin_ + width_ * v;
            form_.watchdog.spend(std::int64_t{32} * count);
            flat_.linears[sum_].summands.push_back(
                {flat_.add_summed_look_up(next, {row, row + count}).var, weight_});
        }
        flat_.primitives.push_back({Op::AllDifferent, successors});
        flat_.primitives.push_back({Op::Circuit, successors});
        pass_on_hints(successors);
        if (drops_positions) return drop_positions(permutation, successors);
        for (Index i = 0; i < count; ++i) {
            Views args{stops_[i]};
            args.insert(args.end(), successors.begin(), successors.end());
            flat_.primitives.push_back({Op::Element, std::move(args), stops_[legs_[i].to]});
        }
    }

    void pass_on_hints(const Views& successors) {
        std::vector<std::optional<Value>> hinted(stops_.size());
        if (positions_.contains(0)) hinted[positions_.at(0)] = stops_[positions_.at(0)].offset;
        for (const auto& [term, value] : flat_.hints) {
            const View own = flat_.resolve(term);
            const std::optional<Value> x = own.solve(value);
            if (x && !is_constant(own) && positions_.contains(own.var) &&
                holds(flat_.domain(own.var), *x))
                hinted[positions_.at(own.var)] = stops_[positions_.at(own.var)].at(*x);
        }
        for (Index i = 0; i < length(stops_); ++i) {
            if (hinted[i] && hinted[legs_[i].to])
                flat_.hints.emplace_back(successors[*hinted[i]], *hinted[legs_[i].to]);
        }
    }

    void drop_positions(Index permutation, const Views& successors) {
        form_.strike(~permutation);
        Index at = positions_.contains(0) ? positions_.at(0) : 0;
        Walk walk{successors,
                  is_constant(stops_[at]) ? static_cast<Index>(stops_[at].offset) : 0,
                  {},
                  {}};
        for (; walk.stops.size() < stops_.size(); at = legs_[at].to) {
            walk.stops.push_back(stops_[at]);
            if (!is_constant(stops_[at])) flat_.remove(stops_[at].var);
            const LookUp& own = *legs_[at].look_up;
            form_.strike(~own.primitive);
            flat_.remove(element_of(own).result.var);
            flat_.postsolve.steps.emplace_back(element_of(own));
            if (own.equation == kNone) continue;
            form_.strike(own.equation);
            FlatLinear index = flat_.linears[own.equation];
            index.part = element_of(own).args[0].var;
            flat_.leave_to_postsolve(std::move(index));
        }
        flat_.postsolve.steps.emplace_back(std::move(walk));
    }

    NormalForm& form_;
    FlatModel& flat_;
    std::multimap<VarId, LookUp> by_variable_;  // by the one that weighs most in the index
    bool is_indexed_ = false;

    // Of one permutation.
    Views stops_;                       // by position; they take 0, 1 and so on
    std::map<VarId, Index> positions_;  // by variable
    std::vector<Leg> legs_;             // by the position that they leave
    std::set<VarId> entries_;
    Constants table_;
    Value width_ = 0;
    Value origin_ = 0;
    Value weight_ = 0;
    Index sum_ = kNone;
};

inline bool recover_tours(NormalForm& form) { return TourFinder(form).run(); }

}  // namespace bimodal::detail
