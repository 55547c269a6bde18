// No solution leaves a solver but through the checker.
#pragma once

#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "bimodal/model/checker/checker.hpp"
#include "bimodal/run/settings.hpp"

namespace bimodal::detail {

class SolutionGate {
  public:
    SolutionGate(const ModelData& model, const Settings& settings)
        : checker_(model, settings.assumed),
          samples_(settings.task != Task::Solve && !checks_all()) {}

    /// `work` is all that the solver has spent. Where solutions are listed faster than they can be
    /// checked, it checks the first ones and then a sample.
    void pass(const Found& found, std::int64_t work) {
        if (samples_ && ++passed_ > kAlwaysChecked && work < next_check_) return;
        next_check_ = work + kWorkForACheck * checker_.work();
        checker_.require(found);
    }

  private:
    static constexpr std::int64_t kAlwaysChecked = 16;
    static constexpr std::int64_t kWorkForACheck = 40;

    static bool checks_all() {
        // NOLINTNEXTLINE(concurrency-mt-unsafe): it is read once
        static const char* const wish = std::getenv("BIMODAL_CHECK");
        static const bool all = wish != nullptr && std::string_view(wish) == "all";
        return all;
    }

    Checker checker_;
    bool samples_;
    std::int64_t passed_ = 0;
    std::int64_t next_check_ = 0;
};

}  // namespace bimodal::detail
