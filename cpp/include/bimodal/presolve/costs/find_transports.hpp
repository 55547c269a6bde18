// Finds the assignments, flows and tours in a plain model: sums whose terms are functions of the
// variables of one AllDifferent, inverse, cardinality constraint or circuit.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <span>
#include <unordered_map>
#include <utility>
#include <vector>

#include "bimodal/constraints/costs/transport.hpp"
#include "bimodal/presolve/costs/definitions.hpp"
#include "bimodal/presolve/counting_constraints.hpp"

namespace bimodal::detail {

class TransportFinder {
  public:
    TransportFinder(const FlatModel& flat, const Definitions& definitions, Watchdog& watchdog)
        : flat_(flat),
          definitions_(definitions),
          watchdog_(watchdog),
          structures_(counting_constraints_of(flat)) {}

    /// Of the inequality `form <= 0`. A budget counts only if its costs are more than weights.
    void search(const LinearForm& form, bool is_objective) {
        const auto is_function = [&](Summand s) { return definitions_.is_function(s.var); };
        if (structures_.empty() || length(form.summands) < kFewestItems ||
            (!is_objective && std::ranges::count_if(form.summands, is_function) < kFewestItems))
            return;
        index_structures();
        std::map<VarId, std::vector<Summand>> by_driver;
        for (const Summand summand : form.summands)
            by_driver[definitions_.driver(summand.var)].push_back(summand);
        std::map<Index, Index> coverage;
        for (const auto& entry : by_driver) {
            for (const Index structure : memberships_[entry.first]) ++coverage[structure];
            watchdog_.spend(32 + length(memberships_[entry.first]));
        }
        const auto best =
            std::ranges::max_element(coverage, {}, [](const auto& entry) { return entry.second; });
        if (best == coverage.end()) return;
        const CountingConstraint& structure = structures_[best->first];
        if (best->second < kFewestItems || 2 * best->second < length(structure.terms) ||
            3 * best->second < length(by_driver))
            return;
        Transport transport;
        transport.constant = form.constant;
        transport.is_objective = is_objective;
        transport.is_tour = is_tour(structure);
        if (!fill(transport, structure, by_driver)) return;
        if (is_objective && transport.is_tour) costed_tour_ = structure.terms;
        found_.push_back(std::move(transport));
    }

    /// The successors, if the objective is the length of a tour.
    [[nodiscard]] std::span<const View> costed_tour() const { return costed_tour_; }

    std::vector<Transport> take() { return std::move(found_); }

  private:
    static constexpr Index kFewestItems = 3;
    static constexpr Size kMostArcs = 100'000'000;
    static constexpr Size kMostValuesAnItem = 64;  // more than there are items

    /// A subcircuit is seen through the AllDifferent that it brings with it.
    [[nodiscard]] bool is_tour(const CountingConstraint& structure) const {
        return structure.primitive->op == Op::Circuit ||
               std::ranges::any_of(flat_.primitives, [&](const Primitive& own) {
                   return own.op == Op::Subcircuit && std::ranges::equal(own.args, structure.terms);
               });
    }

    void index_structures() {
        if (!memberships_.empty()) return;
        memberships_.resize(flat_.variable_count());
        for (Index k = 0; k < length(structures_); ++k) {
            watchdog_.spend(std::int64_t{8} * length(structures_[k].terms));
            for (const View& term : structures_[k].terms)
                memberships_[definitions_.driver(term.var)].push_back(k);
        }
    }

    /// Gives bins their numbers. A tour's are its nodes.
    class Bins {
      public:
        Bins(const CountingConstraint& structure, const FlatModel& flat, Transport& transport)
            : usual_(structure.usual_load()), loads_(transport.loads) {
            for (Index v = 0; transport.is_tour && v < length(structure.terms); ++v) of(v);
            for (const auto& [value, load] : structure.listed_loads(flat)) loads_[of(value)] = load;
        }

        Index of(Value value) {
            const bool small = value >= 0 && value < kDirect;
            if (small && value >= length(direct_)) direct_.resize(2 * value + 1, kNone);
            Index& bin = small ? direct_[value] : others_.try_emplace(value, kNone).first->second;
            if (bin != kNone) return bin;
            loads_.push_back(usual_);
            return bin = length(loads_) - 1;
        }

      private:
        static constexpr Value kDirect = 1 << 20;
        Range usual_;
        std::vector<Range>& loads_;
        std::vector<Index> direct_;
        std::unordered_map<Value, Index> others_;
    };

    bool fill(Transport& transport, const CountingConstraint& structure,
              std::map<VarId, std::vector<Summand>>& by_driver) {
        Size arc_count = 0;
        for (const View& term : structure.terms) {
            const VarId driver = definitions_.driver(term.var);
            const Size size = size_of(flat_.domain(driver));
            const auto own = by_driver.find(driver);
            const bool tabled =
                own != by_driver.end() && definitions_.is_function(own->second[0].var);
            if (!tabled && size > kMostValuesAnItem + 4 * structure.terms.size()) return false;
            arc_count += size;
            if (arc_count > arcs_left_) return false;
        }
        arcs_left_ -= arc_count;
        transport.arcs.reserve(arc_count);
        transport.values.reserve(arc_count);
        Bins bins(structure, flat_, transport);
        Wide dearest = 0;
        for (const View& term : structure.terms) {
            const VarId driver = definitions_.driver(term.var);
            const std::vector<Value> values = definitions_.values(driver);
            std::vector<Wide> costs(values.size());
            for (const Summand summand : std::exchange(by_driver[driver], {})) {
                definitions_.for_each_image(summand.var, values, [&](Index k, Value own) {
                    dearest = std::max(
                        dearest,
                        magnitude(costs[k] = saturate(costs[k] + Wide{own} * summand.coefficient)));
                });
            }
            std::vector<Value> taken(values.size());
            definitions_.for_each_image(term.var, values,
                                        [&](Index k, Value own) { taken[k] = own; });
            for (Index k = 0; k < length(values); ++k) {
                transport.arcs.push_back({static_cast<Value>(costs[k]), bins.of(term.at(taken[k])),
                                          length(transport.values)});
                transport.values.push_back(values[k]);
            }
            transport.variables.push_back(driver);
            transport.starts.push_back(length(transport.arcs));
        }
        Wide rest_reach = 0;
        for (const auto& entry : by_driver) {
            for (const Summand summand : entry.second) {
                transport.rest.push_back(summand);
                rest_reach = std::max(rest_reach, Wide{magnitude(summand.coefficient)} *
                                                      reach(flat_.hull(summand.var)));
            }
        }
        // Past this the sum is left to its own propagator, which is exact.
        return rest_reach < (Wide{1} << 90) &&
               dearest * (transport.item_count() + length(transport.loads)) <
                   CheapestAssignment::kLargestTotal;
    }

    const FlatModel& flat_;
    const Definitions& definitions_;
    Watchdog& watchdog_;
    std::vector<CountingConstraint> structures_;
    std::vector<std::vector<Index>> memberships_;  // by driver
    std::vector<Transport> found_;
    std::span<const View> costed_tour_;
    Size arcs_left_ = kMostArcs;
};

}  // namespace bimodal::detail
