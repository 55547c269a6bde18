// Reads a network's constraints by what they do, and not by how they were written: which few inputs
// each rests on, and for which values of those it holds.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/network/network.hpp"
#include "bimodal/support/value_set.hpp"

namespace bimodal::detail {

class Cones {
  public:
    /// Some constraints, and the nodes that they are computed from, in order.
    struct Cone {
        std::vector<Index> roots;
        std::vector<Index> nodes;
    };

    Cones(const Network& network, Watchdog& watchdog)
        : network_(network),
          watchdog_(watchdog),
          facts_(network.nodes.size()),
          values_(facts_.size()),
          seen_(facts_.size()) {
        for (const std::vector<Value>& table : network.tables) {
            watchdog.spend(length(table));
            table_ranges_.push_back(table.empty()
                                        ? Range{0, 0}
                                        : Range{std::ranges::min(table), std::ranges::max(table)});
        }
        for (Index node = 0; node < length(facts_); ++node) note(node);
    }

    /// The nodes that can be broken.
    [[nodiscard]] const std::vector<Index>& constraints() const { return constraints_; }

    /// A wide node rests on more inputs than are listed.
    [[nodiscard]] bool is_wide(Index node) const { return facts_[node].size > kMostInputs; }

    /// The nodes of the inputs, rising; none if it is wide.
    [[nodiscard]] std::span<const Index> support(Index node) const {
        return std::span(facts_[node].inputs).first(is_wide(node) ? 0 : facts_[node].size);
    }

    Cone cone_of(std::vector<Index> roots) {
        Cone cone{std::move(roots), {}};
        std::vector<Index> pending = cone.roots;
        for (++stamp_; !pending.empty();) {
            const Index node = pending.back();
            pending.pop_back();
            if (std::exchange(seen_[node], stamp_) == stamp_ ||
                network_.nodes[node].kind == Kind::Input)
                continue;
            cone.nodes.push_back(node);
            for (const View& arg : network_.nodes[node].args) pending.push_back(arg.var);
        }
        std::ranges::sort(cone.nodes);
        watchdog_.spend(std::int64_t{32} * length(cone.nodes));
        return cone;
    }

    /// Gives an input the value at which a view of it is `value`. It may lie outside its domain.
    void set(const View& input, Value value) {
        if (network_.nodes[input.var].kind == Kind::Input)
            values_[input.var] = (value - input.offset) * input.scale;
    }
    [[nodiscard]] Value value(const View& term) const { return term.at(values_[term.var]); }

    /// Computes its nodes from the inputs' values. Returns whether no root is broken.
    bool evaluate(const Cone& cone) {
        watchdog_.spend(std::int64_t{3} * length(cone.nodes));
        for (const Index node : cone.nodes) values_[node] = compute(network_.nodes[node]);
        return std::ranges::all_of(cone.roots, [&](Index root) {
            return holds({&network_.nodes[root].allowed, 1}, values_[root]);
        });
    }

    /// The values of `input` within `range` at which the cone holds, with the other inputs as they
    /// are. It tries the values around each threshold, so it may be wrong where the input goes
    /// through a product or a look-up and the range is long.
    ValueSet solve(const Cone& cone, const View& input, Range range) {
        find_thresholds(cone, input, range);
        ValueSet solutions;
        for (Index k = 0; k < length(points_); ++k) {
            set(input, points_[k]);
            if (evaluate(cone))
                append(solutions,
                       {points_[k], k + 1 < length(points_) ? points_[k + 1] - 1 : range.high});
        }
        return solutions;
    }

    /// The same for one constraint. Many are alike but for their inputs, as the shifts that each
    /// task must lie in, so a large one is solved only once.
    const ValueSet& solve_once(const Cone& cone, Index input, Range range) {
        evaluate(cone);
        std::vector<Value> shape{range.low, range.high};
        std::map<Index, Index> moving{{input, 0}};  // the nodes that rest on it, numbered
        for (const Index node : cone.nodes) {
            const Network::Node& own = network_.nodes[node];
            if (std::ranges::count(support(node), input) == 0 && node != cone.roots[0]) continue;
            moving.emplace(node, length(moving));
            shape.insert(shape.end(), {static_cast<Value>(own.kind), own.payload, own.constant,
                                       length(own.args)});
            for (const View& arg : own.args) {
                const auto known = moving.find(arg.var);
                if (known == moving.end()) shape.insert(shape.end(), {kNone, value(arg)});
                if (known != moving.end())
                    shape.insert(shape.end(), {known->second, arg.scale, arg.offset});
            }
        }
        const Range allowed = network_.nodes[cone.roots[0]].allowed;
        shape.insert(shape.end(), {allowed.low, allowed.high});
        watchdog_.spend(std::int64_t{8} * length(shape));
        const auto [known, is_new] = solved_.try_emplace(std::move(shape));
        if (is_new) known->second = solve(cone, {input}, range);
        return known->second;
    }

  private:
    using Kind = Network::Kind;
    static constexpr Index kMostInputs = 5;
    static constexpr std::uint64_t kLongestScan = 1 << 14;

    struct Facts {
        std::array<Index, kMostInputs> inputs{};
        Index size = 0;
        Range range{0, 0};
    };

    void note(Index node) {
        const Network::Node& own = network_.nodes[node];
        Facts& facts = facts_[node];
        watchdog_.spend(16 + std::int64_t{4} * length(own.args));
        if (own.kind == Kind::Input) facts.inputs[facts.size++] = node;
        for (const View& arg : own.args) {
            if (is_wide(arg.var)) facts.size = kMostInputs + 1;
            for (const Index input : support(arg.var)) {
                if (is_wide(node) || std::ranges::count(support(node), input) > 0) continue;
                if (facts.size++ < kMostInputs) facts.inputs[facts.size - 1] = input;
            }
        }
        if (!is_wide(node)) std::ranges::sort(std::span(facts.inputs).first(facts.size));
        const Range natural = natural_range(own);
        facts.range = overlap_of(natural, own.allowed);
        if (facts.range != natural) constraints_.push_back(node);
    }

    [[nodiscard]] Range natural_range(const Network::Node& node) const {
        Range range{node.constant, node.constant};
        switch (node.kind) {
            case Kind::Input: return node.allowed;
            case Kind::LookUp:
                return node.allowed.size() == 1
                           ? table_ranges_[node.payload]
                           : overlap_of(table_ranges_[node.payload], node.allowed);
            case Kind::Function:
                return node.allowed.size() == 1 ? Range{-1, Network::kLargest} : node.allowed;
            case Kind::Max: range = {-Network::kLargest, -Network::kLargest}; break;
            case Kind::Sum: break;
            default: return {0, 1};
        }
        for (const View& arg : node.args) {
            const Range own = arg.over(facts_[arg.var].range);
            range = node.kind == Kind::Sum
                        ? Range{range.low + own.low, range.high + own.high}
                        : Range{std::max(range.low, own.low), std::max(range.high, own.high)};
        }
        return range;
    }

    [[nodiscard]] Value sum_of(const Network::Node& node) const {
        Value sum = node.constant;
        for (const View& arg : node.args) sum = step_up(sum, value(arg));  // a far trial may wrap
        return sum;
    }

    Value compute(const Network::Node& node) {
        switch (node.kind) {
            case Kind::AtMostZero: return sum_of(node) <= 0 ? 1 : 0;
            case Kind::IsZero: return sum_of(node) == 0 ? 1 : 0;
            case Kind::LookUp: {
                const std::vector<Value>& table = network_.tables[node.payload];
                return table[std::clamp<Value>(sum_of(node), 0, length(table) - 1)];
            }
            case Kind::Max:
                return value(
                    std::ranges::max(node.args, {}, [&](const View& arg) { return value(arg); }));
            case Kind::Function:
                arguments_.clear();
                for (const View& arg : node.args) {
                    const Range allowed = network_.nodes[arg.var].allowed;
                    arguments_.push_back(
                        arg.at(std::clamp(values_[arg.var], allowed.low, allowed.high)));
                }
                watchdog_.spend(8 + length(arguments_));
                return network_.functions[node.payload](arguments_);
            default: return sum_of(node);
        }
    }

    /// Leaves in `points_` the first value of each stretch in which no comparison changes.
    void find_thresholds(const Cone& cone, const View& input, Range range) {
        points_.assign(1, range.low);
        sums_.clear();
        set(input, range.low);
        evaluate(cone);
        for (const Index node : cone.nodes) sums_.push_back(sum_of(network_.nodes[node]));
        set(input, range.low + 1);
        evaluate(cone);
        for (Index k = 0; k < length(cone.nodes); ++k) {
            const Network::Node& own = network_.nodes[cone.nodes[k]];
            const Wide slope = Wide{sum_of(own)} - sums_[k];
            if (slope == 0) continue;
            if (own.kind >= Kind::LookUp && range.size() <= kLongestScan) {
                points_.clear();
                return for_each_in({&range, 1}, [&](Value point) { points_.push_back(point); });
            }
            const Range levels = own.kind == Kind::Sum ? own.allowed : Range{0, 0};
            if (own.kind == Kind::Sum && std::ranges::count(cone.roots, cone.nodes[k]) == 0)
                continue;
            for (const Value level : {levels.low, levels.high}) {
                const Wide steps = Wide{level} - sums_[k];
                const Wide point =
                    range.low + (magnitude(slope) == 1 ? steps * slope : floor_div(steps, slope));
                for (const Wide near : {point, point + 1}) {
                    if (range.low < near && near <= range.high)
                        points_.push_back(static_cast<Value>(near));
                }
            }
        }
        std::ranges::sort(points_);
        points_.erase(std::unique(points_.begin(), points_.end()), points_.end());
    }

    const Network& network_;
    Watchdog& watchdog_;
    std::vector<Facts> facts_;  // this and the next two by node
    std::vector<Value> values_;
    std::vector<Index> seen_;
    std::vector<Range> table_ranges_;
    std::vector<Index> constraints_;
    std::vector<Value> arguments_;
    std::vector<Value> points_;
    std::vector<Value> sums_;
    std::map<std::vector<Value>, ValueSet> solved_;
    Index stamp_ = 0;
};

}  // namespace bimodal::detail
