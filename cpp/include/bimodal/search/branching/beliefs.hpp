// Guesses which value of which variable is in most solutions of the AllDifferents.
//
// By belief propagation. A pair of a variable and a value is taken or not. Exactly one pair of a
// variable is, and at most one of each value of a constraint; exactly one if no value is spare.
#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/engine/engine.hpp"
#include "bimodal/graph/adjacency_lists.hpp"
#include "bimodal/support/random.hpp"

namespace bimodal::detail {

class Beliefs {
  public:
    /// At the root, after propagation.
    Beliefs(const Store& store, const std::vector<Views>& constraints) {
        std::vector<Index> first_pair(store.count(), kNone);
        for (const Views& terms : constraints) {
            std::map<Value, std::vector<Index>> takers;
            Index open_terms = 0;
            for (const View& term : terms) {
                if (store.fixed(term)) continue;
                ++open_terms;
                if (first_pair[term.var] == kNone)
                    first_pair[term.var] = add_variable(store, term.var);
                const Index end = first_pair[term.var] + static_cast<Index>(store.size(term));
                store.watchdog().spend(std::int64_t{64} * (end - first_pair[term.var]));
                for (Index p = first_pair[term.var]; p < end; ++p)
                    takers[term.at(pairs_[p].value)].push_back(p);
            }
            for (const auto& [value, pairs] : takers)
                add_group(pairs, length(takers) == open_terms);
        }
        odds_.resize(pairs_.size());
        open_links_.resize(links_.size());
    }

    /// Beliefs know nothing of other constraints, and cost a pass over all pairs at each node.
    static bool suit(Engine& engine, const std::vector<Views>& constraints) {
        constexpr Index kPropagatorsOfOne = 4;
        constexpr Size kUsualDomain = 12;
        const Store& store = engine.store();
        Wide open_terms = 0;
        Wide pairs = 0;
        for (const Views& terms : constraints) {
            for (const View& term : terms) {
                open_terms += store.fixed(term) ? 0 : 1;
                pairs += store.fixed(term) ? 0 : store.size(term);
            }
        }
        return constraints.size() > 1 &&
               engine.propagator_count() <= kPropagatorsOfOne * length(constraints) &&
               pairs <= kUsualDomain * open_terms;
    }

    /// The likeliest pair after one more sweep, give or take a little; none if the variables are
    /// all fixed.
    std::optional<Atom> likeliest(const Store& store, Random& random) {
        gather(store);
        for (const Group& group : open_groups_) update(group);
        store.watchdog().spend(std::int64_t{6} * length(links_));
        Index best = kNone;
        float best_odds = 0;
        for (Index p = 0; p < length(pairs_); ++p) {
            if (odds_[p] <= best_odds) continue;
            const float blurred =
                odds_[p] * (1 - kBlur * static_cast<float>(random.below(1024)) / 1024);
            if (blurred > best_odds) best = p;
            best_odds = std::max(best_odds, blurred);
        }
        return best == kNone ? std::nullopt : std::optional(pairs_[best]);
    }

  private:
    // Bounding what a group may say keeps the short cycles of such graphs from breeding false
    // certainty.
    static constexpr float kBoldest = 4;
    static constexpr float kBlur = 0.5F;

    struct Link {
        Index pair;
        float message = 1;  // what the group makes of the pair's odds; it is kept from node to node
    };

    struct Group {
        Index begin;
        Index end;
        float odds_of_none;
    };

    Index add_variable(const Store& store, VarId x) {
        const Index first = length(pairs_);
        std::vector<Index> own;
        store.for_each_value(View{x}, [&](Value value) {
            own.push_back(length(pairs_));
            pairs_.push_back({x, Atom::Equal, value});
        });
        add_group(own, true);
        return first;
    }

    void add_group(const std::vector<Index>& pairs, bool needs_one) {
        groups_.push_back(
            {length(links_), length(links_) + length(pairs), needs_one ? 0.0F : 1.0F});
        for (const Index p : pairs) links_.push_back({p});
    }

    /// Lists the links of the pairs that are left; with no branch, as those are hard to predict.
    void gather(const Store& store) {
        for (Index p = 0; p < length(pairs_); ++p) {
            const Atom& pair = pairs_[p];
            odds_[p] =
                static_cast<float>(!store.fixed(pair.var) && store.contains(pair.var, pair.value));
        }
        open_groups_.clear();
        Index count = 0;
        for (const Group& group : groups_) {
            const Index begin = count;
            for (Index k = group.begin; k < group.end; ++k) {
                open_links_[count] = &links_[k];
                count += (odds_[links_[k].pair] *= links_[k].message) > 0 ? 1 : 0;
            }
            if (count > begin) open_groups_.push_back({begin, count, group.odds_of_none});
        }
    }

    /// A pair is as likely as its rivals in the group are not.
    void update(const Group& group) {
        const auto links = std::span(open_links_).subspan(group.begin, group.end - group.begin);
        float total = group.odds_of_none;
        for (const Link* link : links) total += odds_[link->pair] /= link->message;
        for (Link* link : links) {
            const float rivals = std::clamp(total - odds_[link->pair], 1 / kBoldest, kBoldest);
            link->message = 2 / (1 / link->message + rivals);  // half way there
            odds_[link->pair] *= link->message;
        }
    }

    std::vector<Atom> pairs_;
    std::vector<Link> links_;
    std::vector<Group> groups_;
    // Of one node.
    std::vector<float> odds_;  // by pair; 0 if it is decided
    std::vector<Link*> open_links_;
    std::vector<Group> open_groups_;
};

}  // namespace bimodal::detail
