// Search, restart and warm-start annotations. Any other, or one of another shape, is ignored.
#pragma once

#include <algorithm>
#include <array>
#include <string_view>
#include <utility>

#include "bimodal/flatzinc/expression.hpp"
#include "bimodal/run/settings.hpp"

namespace bimodal::detail::flatzinc {

template <class Choice, std::size_t Count>
Choice choice_named(const Expression& name,
                    const std::array<std::pair<std::string_view, Choice>, Count>& choices) {
    const auto found = std::ranges::find_if(
        choices, [&](const auto& choice) { return name.is_call(choice.first); });
    return (found == choices.end() ? choices.front() : *found).second;
}

// The first of each is what an unknown name means.
inline constexpr auto kSelections = std::to_array<std::pair<std::string_view, Select>>({
    {"first_fail", Select::FirstFail},
    {"input_order", Select::InputOrder},
    {"anti_first_fail", Select::AntiFirstFail},
    {"smallest", Select::Smallest},
    {"largest", Select::Largest},
    {"occurrence", Select::Occurrence},
    {"most_constrained", Select::MostConstrained},
    {"max_regret", Select::MaxRegret},
    {"dom_w_deg", Select::DomWDeg},
    {"random_order", Select::Random},
});

inline constexpr auto kValueOrders = std::to_array<std::pair<std::string_view, ValueOrder>>({
    {"indomain_min", ValueOrder::Min},
    {"indomain_max", ValueOrder::Max},
    {"indomain_median", ValueOrder::Median},
    {"indomain_middle", ValueOrder::Middle},
    {"indomain_random", ValueOrder::Random},
    {"indomain_split", ValueOrder::Split},
    {"indomain_split_random", ValueOrder::Split},
    {"indomain_reverse_split", ValueOrder::ReverseSplit},
    {"indomain_interval", ValueOrder::Interval},
    {"outdomain_min", ValueOrder::ExcludeMin},
    {"outdomain_max", ValueOrder::ExcludeMax},
    {"outdomain_median", ValueOrder::ExcludeMedian},
    {"outdomain_random", ValueOrder::ExcludeRandom},
});

inline void read_restarts(const Expression& annotation, Settings& settings) {
    const Expressions& args = annotation.contents->items;
    if (annotation.is_call("restart_none")) settings.restarts = RestartPolicy{};
    if (args.empty() || args.back().kind != Expression::Term) return;
    for (const auto& [name, kind] : {std::pair{"restart_constant", RestartPolicy::Constant},
                                     {"restart_linear", RestartPolicy::Linear},
                                     {"restart_geometric", RestartPolicy::Geometric},
                                     {"restart_luby", RestartPolicy::Luby}}) {
        if (annotation.is_call(name))
            settings.restarts = {kind, args.back().number(), args.front().number()};
    }
}

inline void read_solve_annotation(const Expression& annotation, Settings& settings) {
    if (annotation.kind != Expression::Call) return;
    const Expressions& args = annotation.contents->items;
    const auto is = [&](std::size_t k, Expression::Kind kind) {
        return k < args.size() && args[k].kind == kind;
    };
    if ((annotation.is_call("seq_search") || annotation.is_call("warm_start_array")) &&
        is(0, Expression::List)) {
        for (const Expression& part : args[0].contents->items)
            read_solve_annotation(part, settings);
    } else if ((annotation.is_call("int_search") || annotation.is_call("bool_search")) &&
               is(0, Expression::Terms) && args.size() >= 3) {
        settings.search.push_back({args[0].terms(), choice_named(args[1], kSelections),
                                   choice_named(args[2], kValueOrders)});
    } else if (annotation.is_call("warm_start") && is(0, Expression::Terms) &&
               is(1, Expression::Terms)) {
        for (Index k = 0; k < std::min(length(args[0].terms()), length(args[1].terms())); ++k) {
            settings.hints.emplace_back(args[0].terms()[k], args[1].terms()[k].offset);
        }
    } else {
        read_restarts(annotation, settings);
    }
}

}  // namespace bimodal::detail::flatzinc
