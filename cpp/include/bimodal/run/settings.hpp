// What a run is asked to do.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bimodal/model/model_data.hpp"
#include "bimodal/portfolio/budget.hpp"
#include "bimodal/presolve/settings.hpp"
#include "bimodal/search/goal.hpp"
#include "bimodal/search/restarts.hpp"

namespace bimodal::detail {

class Audit;

inline constexpr Index kMaxWorkers = 1024;

enum class Task : std::uint8_t {
    Solve,      // one solution, or ever better ones if there is an objective
    Enumerate,  // every solution, whatever the objective
    Count,      // the same, without reading their values
};

struct Settings {
    Task task = Task::Solve;
    DomainKind domains = DomainKind::Auto;
    bool rewrite = true;
    Views assumed;                                    // Booleans of the model that must hold too
    std::optional<std::vector<std::string>> methods;  // those that may run; all by default
    std::vector<Phase> search;  // in the model's terms; empty for the default search
    std::vector<std::pair<View, Value>> hints;
    std::optional<RestartPolicy> restarts;  // by default, only the default search restarts
    bool free_search = false;               // the default search takes turns with the stated one
    std::optional<bool> learn;              // by default, when it pays
    bool learns_under_search = false;       // whether that default holds for a stated search too
    Audit* audit = nullptr;
    bool splits = false;  // one depth-first tree, which can be handed on in pieces
    std::optional<double> gap_limit;
    std::uint64_t seed = 0;
    Index variant = 0;  // which member of a portfolio this is
    Budget limits;
    std::optional<double> time_limit;
    Index workers = 1;
    std::function<bool()> should_stop;  // asked often, on the calling thread
};

inline bool is_optimising(const ModelData& model, const Settings& settings) {
    return settings.task == Task::Solve && model.objective;
}

inline bool allows(const Settings& settings, std::string_view method) {
    return !settings.methods || method == "hint" ||
           std::ranges::find(*settings.methods, method) != settings.methods->end();
}

inline bool may_search_plainly(const Settings& settings) {
    return settings.learn != true && allows(settings, "depth_first");
}

inline bool has_complete_method(const Settings& settings) {
    return may_search_plainly(settings) || (settings.learn != false && allows(settings, "cdcl"));
}

inline PresolveSettings presolve_settings(const ModelData& model, const Settings& settings) {
    PresolveSettings own{settings.domains, settings.rewrite, settings.assumed};
    own.keeps = settings.task == Task::Solve && settings.search.empty() && !settings.splits
                    ? Keeps::Optimum
                    : Keeps::Solutions;
    if (is_optimising(model, settings)) {
        own.cost = model.objective->cost();
    } else if (model.objective) {
        own.also_used = {model.objective->term};
    }
    own.search = settings.search;
    own.hints = settings.hints;
    return own;
}

/// Whether several solvers share the work by splitting one tree, or else each by methods of its
/// own.
inline bool calls_for_splitting(const Settings& settings) {
    return settings.task != Task::Solve ||
           (!settings.search.empty() && !settings.restarts && !settings.free_search);
}

/// For one of `settings.workers` solvers that each have methods of their own.
inline Settings for_member(Settings settings, Index member) {
    settings.seed += static_cast<std::uint64_t>(member) << 32U;
    settings.variant = member;
    return settings;
}

/// Settings under which solvers can hand each other pieces of one tree.
inline Settings for_splitting(Settings settings) {
    settings.restarts = RestartPolicy{};
    settings.splits = true;
    return settings;
}

}  // namespace bimodal::detail
