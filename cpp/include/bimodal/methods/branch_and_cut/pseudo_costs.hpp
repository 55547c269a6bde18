// Chooses a column to branch on, by how much branching on it has raised the bound before.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/methods/branch_and_cut/linear_bound.hpp"

namespace bimodal::detail {

class PseudoCosts {
  public:
    struct Branch {
        Index column = kNone;
        bool up = false;
        double fraction = 0;
        double objective = 0;  // before it

        [[nodiscard]] Branch other() const { return {column, !up, fraction, objective}; }
    };

    /// Until a column has a record, a dear one is expected to gain more than a cheap one.
    void start(const LinearBound& bound) {
        gains_.resize(bound.column_count());
        double mean = 1e-9;
        for (Index column = 0; column < bound.column_count(); ++column)
            mean += priors_.emplace_back(static_cast<double>(magnitude(bound.cost(column)))) /
                    bound.column_count();
        for (double& prior : priors_) prior = (1 + prior / mean) / 2;
    }

    void note(const Branch& branch, double objective) {
        if (branch.column == kNone || !std::isfinite(objective)) return;
        const double gain = std::max(0.0, objective - branch.objective) /
                            (branch.up ? 1 - branch.fraction : branch.fraction);
        gains_[branch.column][branch.up ? 1 : 0].add(gain);
        all_.add(gain);
    }

    /// A column that has no record yet is tried both ways for a few pivots, if it `probes`.
    Branch choose(LinearBound& bound, std::span<const Index> fractional, bool probes) {
        std::vector<std::pair<double, Branch>> ranked;
        for (const Index column : fractional) {
            const double fraction = bound.value(column) - std::floor(bound.value(column));
            const Branch branch{column, fraction > kUpFrom, fraction, bound.objective()};
            ranked.emplace_back(score(branch), branch);
        }
        const auto by_score = [](const auto& entry) { return entry.first; };
        std::ranges::stable_sort(ranked, std::greater{}, by_score);
        ranked.resize(std::min(ranked.size(), kCandidates));
        for (auto& [own, branch] : ranked) {
            const auto& gains = gains_[branch.column];
            if (!probes || std::min(gains[0].count, gains[1].count) >= kReliableCount) continue;
            const Range range = bound.bounds(branch.column);
            const auto below = static_cast<Value>(std::floor(bound.value(branch.column)));
            const double down = bound.probe(branch.column, {range.low, below}, kWorkOfAProbe);
            const double up = bound.probe(branch.column, {below + 1, range.high}, kWorkOfAProbe);
            note(branch, branch.objective + (branch.up ? up : down));
            note(branch.other(), branch.objective + (branch.up ? down : up));
            own = product(down, up);
        }
        return std::ranges::max(ranked, {}, by_score).second;
    }

  private:
    static constexpr double kUpFrom = 0.3;  // rounding up settles more than rounding down
    static constexpr std::size_t kCandidates = 8;
    static constexpr double kReliableCount = 2;
    static constexpr std::int64_t kWorkOfAProbe = 200'000;

    struct Mean {
        double value = 0;
        double count = 0;
        void add(double sample) { value += (sample - value) / ++count; }
    };

    static double product(double down, double up) {
        return std::max(down, 1e-3) * std::max(up, 1e-3);
    }

    [[nodiscard]] double score(const Branch& branch) const {
        const auto rate = [&](const Mean& mean) {
            return 1e-2 + (mean.count > 0 ? mean.value
                                          : priors_[branch.column] * std::max(all_.value, 1e-2));
        };
        return product(branch.fraction * rate(gains_[branch.column][0]),
                       (1 - branch.fraction) * rate(gains_[branch.column][1]));
    }

    std::vector<std::array<Mean, 2>> gains_;  // for a whole step down, and up
    std::vector<double> priors_;
    Mean all_;
};

}  // namespace bimodal::detail
