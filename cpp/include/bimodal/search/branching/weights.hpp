// How much each variable has had to do with recent failures.
#pragma once

#include <algorithm>
#include <vector>

#include "bimodal/engine/engine.hpp"

namespace bimodal::detail {

class Weights {
  public:
    explicit Weights(Engine& engine)
        : degrees_(engine.store().count(), 0),
          weights_(degrees_.size()),
          block_peaks_(words_for(length(degrees_))),
          group_peaks_(words_for(length(block_peaks_))) {
        for (PropagatorId id = 0; id < engine.propagator_count(); ++id) {
            for (const VarId x : engine.scope(id)) ++degrees_[x];
        }
        for (VarId x = 0; x < length(degrees_); ++x) add(x, 1.0 + degrees_[x]);
    }

    [[nodiscard]] Index degree(VarId x) const { return degrees_[x]; }
    [[nodiscard]] double of(VarId x) const { return weights_[x]; }
    [[nodiscard]] double block_peak(Index block) const { return block_peaks_[block]; }
    [[nodiscard]] double group_peak(Index group) const { return group_peaks_[group]; }

    /// Blames the failed propagator's unfixed variables, and the one just branched on: the
    /// propagator may watch helpers only, which are never chosen.
    void blame(Engine& engine, VarId branched) {
        const Store& store = engine.store();
        for (const VarId x : engine.conflict_scope()) {
            if (!store.fixed(x)) add(x, increment_);
        }
        if (branched != kNone) add(branched, increment_);
        increment_ *= kGrowth;
        if (increment_ < kCeiling) return;
        increment_ /= kCeiling;
        for (auto* numbers : {&weights_, &block_peaks_, &group_peaks_}) {
            for (double& number : *numbers) number = std::max(number / kCeiling, 1 / kCeiling);
        }
    }

  private:
    static constexpr double kGrowth = 1.0005;  // later failures count for more
    static constexpr double kCeiling = 1e100;

    void add(VarId x, double amount) {
        weights_[x] += amount;
        double& block = block_peaks_[word_of(x)];
        double& group = group_peaks_[word_of(word_of(x))];
        block = std::max(block, weights_[x]);
        group = std::max(group, block);
    }

    std::vector<Index> degrees_;
    std::vector<double> weights_;
    std::vector<double> block_peaks_;
    std::vector<double> group_peaks_;
    double increment_ = 1;
};

}  // namespace bimodal::detail
