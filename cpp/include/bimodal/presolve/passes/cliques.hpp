// Finds AllDifferent constraints that were written as pairs of `!=`, with offsets too.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/presolve/flat_model.hpp"

namespace bimodal::detail {

/// Greedy, from each pair that no clique covers yet, within a budget that is linear in the pairs.
class CliqueFinder {
  public:
    CliqueFinder(FlatModel& flat, Watchdog& watchdog) : flat_(flat), watchdog_(watchdog) {}

    void run() {
        for (Index k = 0; k < length(flat_.linears); ++k) {
            const auto pair = as_pair(flat_.linears[k]);
            if (!pair) continue;
            if (neighbours_.empty()) neighbours_.resize(flat_.variable_count());
            neighbours_[pair->first].push_back({pair->second, k});
            neighbours_[pair->second.var].push_back({{pair->first, -pair->second.offset}, k});
            budget_ += kLookupsAPair;
            watchdog_.spend(16);
        }
        if (neighbours_.empty()) return;
        for (auto& edges : neighbours_) {
            watchdog_.spend(std::int64_t{16} * length(edges));
            std::ranges::sort(edges, {}, &Edge::other);
        }
        covered_.assign(flat_.linears.size(), false);
        for (VarId x = 0; x < length(neighbours_); ++x) {
            for (const Edge& edge : neighbours_[x]) {
                if (budget_ > 0 && edge.other.var > x && !covered_[edge.linear])
                    grow({x, 0}, edge.other);
            }
        }
        Index k = 0;
        std::erase_if(flat_.linears, [&](const FlatLinear& /*linear*/) { return covered_[k++]; });
    }

  private:
    static constexpr std::int64_t kLookupsAPair = 64;
    static constexpr Index kSamples = 8;
    static constexpr Value kSafe = Value{1} << 60;  // sums of a few of these cannot overflow

    struct Member {
        VarId var;
        Value offset;

        auto operator<=>(const Member&) const = default;
    };

    /// In x's list: x != other.var + other.offset.
    struct Edge {
        Member other;
        Index linear;
    };

    [[nodiscard]] std::optional<std::pair<VarId, Member>> as_pair(const FlatLinear& linear) const {
        if (!linear.equality || linear.boolean != constant(0) || linear.summands.size() != 2)
            return std::nullopt;
        const auto [x, sign] = linear.summands[0];
        const auto [y, other_sign] = linear.summands[1];
        const auto safe = [&](VarId var) {
            return flat_.hull(var).low > -kSafe && flat_.hull(var).high < kSafe;
        };
        if (magnitude(sign) != 1 || other_sign != -sign || magnitude(linear.constant) > kSafe ||
            !safe(x) || !safe(y)) {
            return std::nullopt;
        }
        return std::pair(x, Member{y, -sign * static_cast<Value>(linear.constant)});
    }

    /// The constraints that say a != b: one, unless it was stated twice.
    std::span<const Edge> between(Member a, Member b) {
        --budget_;
        watchdog_.spend(16);
        const Member other{b.var, b.offset - a.offset};
        const std::vector<Edge>& edges = neighbours_[a.var];
        const auto first = std::ranges::lower_bound(edges, other, {}, &Edge::other);
        return {first, std::find_if(first, edges.end(),
                                    [&](const Edge& edge) { return edge.other != other; })};
    }

    void grow(Member first, Member second) {
        candidates_.clear();
        for (const Edge& edge : neighbours_[first.var]) {
            if (!between(second, edge.other).empty()) candidates_.emplace_back(0, edge.other);
        }
        // A few candidates fit by accident and would shut out all the rest: take the well-linked
        // first.
        const Index stride = length(candidates_) / kSamples + 1;
        for (auto& [misses, candidate] : candidates_) {
            for (Index k = 0; k < length(candidates_); k += stride) {
                const Member sample = candidates_[k].second;
                if (sample != candidate && between(sample, candidate).empty()) ++misses;
            }
        }
        std::ranges::sort(candidates_);
        std::vector<Member> clique{first, second};
        for (const auto& entry : candidates_) {
            const auto joined = [&](Member member) {
                return !between(entry.second, member).empty();
            };
            if (std::all_of(clique.begin() + 2, clique.end(), joined))
                clique.push_back(entry.second);
        }
        if (clique.size() > 2) post(clique);
    }

    void post(std::vector<Member>& clique) {
        std::ranges::sort(clique);
        Primitive distinct{Op::AllDifferent, {}};
        for (const Member member : clique) {
            for (const View& earlier : distinct.args) {
                for (const Edge& edge : between(member, {earlier.var, earlier.offset}))
                    covered_[edge.linear] = true;
            }
            distinct.args.push_back({member.var, 1, member.offset});
        }
        flat_.primitives.push_back(std::move(distinct));
    }

    FlatModel& flat_;
    Watchdog& watchdog_;
    std::vector<std::vector<Edge>> neighbours_;
    std::vector<std::pair<Index, Member>> candidates_;
    std::vector<bool> covered_;
    std::int64_t budget_ = 100'000;
};

}  // namespace bimodal::detail
