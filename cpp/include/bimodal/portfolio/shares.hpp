// The rule by which each method of the portfolio gets its share of the work.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace bimodal::detail {

/// All that a share may depend on. It is counted work and never the clock, so that a seed repeats.
struct Situation {
    bool automatic = false;   // the search is the solver's own
    bool one_tree = false;    // it must not restart: it lists solutions, or hands out pieces
    bool plain = false;       // methods without learning may run
    bool learning = false;    // methods with learning may run
    bool puzzling = false;    // there is an AllDifferent and no cost
    bool improving = false;   // there is a cost, and a solution
    bool failing = false;     // there have been some failures
    bool struggling = false;  // failures have mounted
    bool lasting = false;     // the run has taken far longer than another engine would to set up
    bool guided = false;      // the cost is that of an assignment, a flow or a tour
    bool routed = false;      // the same, and loads or times change along the tour
    bool matched = false;     // there is neither cost nor hint, and a large AllDifferent
    bool penalties = false;   // the cost is a sum
    bool stated = false;      // the model comes with a search, which need not be obeyed
    bool ordered = false;     // there are tasks with a Boolean for the order of each pair
    std::uint64_t turns = 0;  // of all methods
    double age_of_best = 0;   // the work since the last gain, over the work before it
    double price_of_learning = 1;  // the work of a failure with learning, over that of one without

    double lbd = 1;  // how many levels a learned clause spans; with many, no proof is in sight

    // Of the method that is asked.
    double score = 1;      // what it says of itself
    double fruitless = 0;  // its turns since it last gained
    double credit = 1;  // its recent gains for its work, beside the best of those that only improve
};

inline double share_of_matchings(const Situation& now) {
    return now.automatic && now.plain && now.matched && now.turns == 0 ? 1 : 0;
}

inline double share_of_proposals(const Situation& now) {
    return now.automatic && now.guided ? 1 / (1 + now.fruitless / 2) : 0;
}

/// Where explaining takes far longer than propagating, the clauses seldom make up for it.
inline double backoff(const Situation& now) {
    const double least = now.puzzling ? 0.04 : 0.15;
    return now.ordered ? 1 : std::clamp(std::pow(3 / now.price_of_learning, 2), least, 1.0);
}

inline double share_of_plain_tree(const Situation& now) {
    if (!now.plain) return 0;
    if (now.automatic && now.ordered && now.learning) return 0.05;
    // The relaxation of a small tour has its proof before one run of the tree would end.
    constexpr std::uint64_t kTurnsOfTheGuides = 8;
    if (now.automatic && now.guided && now.improving)
        return now.turns < kTurnsOfTheGuides ? 0 : 0.1;
    if (now.puzzling && now.learning) return std::clamp(0.2 / backoff(now), 0.4, 2.0);
    return now.learning ? 0.4 : 1;
}

/// It finds solutions and is poor at refuting, so it gives way as time passes.
inline double share_of_beliefs(const Situation& now) {
    constexpr std::uint64_t kTurnsOfCheaperRules = 3;
    if (!now.automatic || now.one_tree || !now.plain || now.turns < kTurnsOfCheaperRules ||
        now.improving || now.score == 0)
        return 0;
    return 1 + 8 / (1 + now.fruitless / 30);
}

/// A modeller's search is written to run through. Restarts throw its dive away after each gain.
inline double share_of_stated_search(const Situation& now) {
    if (!now.automatic || !now.stated || !now.plain || now.one_tree || !now.lasting) return 0;
    return 0.05 + 1 / (1 + now.fruitless / 4);
}

inline double share_of_learning_tree(const Situation& now) {
    return now.one_tree && !now.plain ? 1 : 0;
}

/// Clauses that rest on nearly every decision rule out little more than backtracking does.
inline double share_of_conflicts(const Situation& now) {
    if (!now.learning || (now.one_tree && !now.plain)) return 0;
    return (now.score < 0.2 ? 0.35 : now.ordered ? 1.1 : 0.7) * backoff(now);
}

/// Those that only improve get less and less as the best solution ages: it is then likely to be the
/// optimum, and a proof is what is missing.
inline double while_it_pays(const Situation& now, double merit) {
    if (!now.improving || !now.automatic || !now.lasting) return 0;
    constexpr double kLbdOfAProof = 20;
    const double hope_of_proof = std::clamp(kLbdOfAProof / now.lbd, 0.2, 1.0);
    const double staleness = 1 + 4 * std::min(now.age_of_best, 20.0);
    return 3 * (0.1 + merit) / staleness / hope_of_proof;
}

inline double share_of_plain_neighbourhoods(const Situation& now) {
    return now.plain ? while_it_pays(now, now.credit) : 0;
}

inline double share_of_learning_neighbourhoods(const Situation& now) {
    return now.learning ? while_it_pays(now, now.credit) : 0;
}

inline double share_of_local_search(const Situation& now) {
    if (!now.plain || now.ordered || now.score == 0) return 0;
    if (now.improving) {
        // Coming close to the best says little once that has stood for a few cycles of cooling.
        const double nearness =
            std::pow(now.score, 4) / (1 + std::max(0.0, now.age_of_best - 2) / 2);
        return while_it_pays(now, (now.credit + 16 * nearness) / 2);
    }
    if (!now.automatic || now.one_tree || !now.failing || !now.lasting) return 0;
    return (now.puzzling ? 0.05 : 0.5) / (1 + now.fruitless / 10) + 0.02;
}

inline double share_of_routes(const Situation& now) {
    if (!now.automatic || !now.routed) return 0;
    return now.score * (0.3 + 10 / (1 + std::min(now.age_of_best, 20.0)));
}

inline double share_of_shaving(const Situation& now) {
    return now.automatic && now.plain && now.improving && now.lasting && now.score > 0 ? 0.4 : 0;
}

inline double share_of_cores(const Situation& now) {
    if (!now.automatic || !now.learning || !now.penalties) return 0;
    return (now.improving ? 0.3 : 0.1) * now.score * backoff(now);
}

/// A relaxation that closes most of the gap is worth nearly all of the work.
inline double share_of_relaxation(const Situation& now) {
    const bool due = now.struggling || (now.guided && now.turns > 0);
    if (!due || !now.automatic || now.one_tree || now.score == 0) return 0;
    // With tasks, its bound comes from propagation, which the other methods have for less.
    if (now.ordered && !now.guided) return 0.05;
    return std::max(0.02, 3 * std::pow(now.score, 6)) * (now.guided ? 3 : 1);
}

}  // namespace bimodal::detail
