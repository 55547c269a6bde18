// Decides which variables are inputs, and which constraint defines each of the others.

#include <algorithm>
#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <span>
#include <unordered_set>
#include <utility>
#include <vector>

#include "bimodal/methods/network/network_plan.hpp"
#include "bimodal/methods/network/node_maker.hpp"
#include "bimodal/methods/network/slacks.hpp"
#include "bimodal/presolve/presolve.hpp"

namespace bimodal::detail {

/// A constraint defines its last unknown variable if it can. When none can, more become inputs.
class NetworkBuilder {
  public:
    NetworkBuilder(const Part& part, const NetworkPlan& plan, Network& network, Watchdog& watchdog)
        : part_(part),
          plan_(plan),
          flat_(part.flat),
          network_(network),
          watchdog_(watchdog),
          maker_(flat_, network, watchdog),
          uses_(flat_.variable_count()),
          is_result_(flat_.variable_count()) {}

    bool build() {
        if (flat_.failed() || !list_rules()) return false;
        if (flat_.cost) is_result_[flat_.cost->var] = true;
        for (const VarId x : plan_.inputs) make_input(x);
        if (!plan_.inputs.empty()) follow();
        for (const VarId x : plan_.last_inputs) is_result_[x] = true;
        std::vector<VarId> stated;
        for (VarId x = 1; x < flat_.variable_count(); ++x) {
            if (flat_.distinguishes(x) && flat_.is_open(x)) stated.push_back(x);
        }
        for (const std::vector<VarId>& tier : {part_.searched, stated}) {
            for (const VarId x : tier) {
                if (!is_result_[x]) make_input(x);
            }
            follow();
        }
        for (const VarId x : plan_.last_inputs) make_input(x);
        follow();
        for (const bool results_too : {false, true}) {
            for (VarId x = 1; x < flat_.variable_count(); ++x) {
                if (uses_[x].empty() || (is_result_[x] && !results_too)) continue;
                make_input(x);
                follow();
            }
        }
        if (maker_.is_too_large()) return false;
        if (flat_.cost) make_input(flat_.cost->var);
        if (flat_.cost) network_.cost = maker_.term(*flat_.cost);
        std::ranges::sort(network_.inputs, {}, &Network::Input::var);
        network_.terms = maker_.take_terms();
        return !network_.inputs.empty();
    }

  private:
    using Kind = Network::Kind;

    static constexpr Value kLargestValue = Value{1} << 56;

    struct Rule {
        const FlatLinear* linear;
        const Primitive* primitive;
        std::optional<Value> counted;  // the value whose count, or place, is `result`
        View result;
        std::vector<VarId> variables = {};
        Index unknown = 0;
        bool defines_result = false;
        bool done = false;
        const Slack* slack = nullptr;
    };

    bool list_slacks() {
        slacks_ = find_slacks(flat_, plan_.inputs, watchdog_);
        for (const Slack& slack : slacks_) {
            Views terms;
            for (const FlatLinear* row : slack.rows) {
                slack_rows_.insert(row);
                terms.push_back(constant(saturate(row->constant)));
                for (const auto [x, coefficient] : row->summands) {
                    if (x != slack.term.var) terms.push_back({x, coefficient});
                }
            }
            if (!add_rule({.linear = nullptr,
                           .primitive = nullptr,
                           .counted = {},
                           .result = slack.term,
                           .slack = &slack},
                          terms))
                return false;
        }
        return true;
    }

    bool list_rules() {
        if (!list_slacks()) return false;
        for (const FlatLinear& linear : flat_.linears) {
            if (slack_rows_.contains(&linear)) continue;
            Views terms{constant(saturate(linear.constant))};
            for (const auto [x, coefficient] : linear.summands) terms.push_back({x, coefficient});
            if (!add_rule({&linear, nullptr, {}, linear.boolean}, terms)) return false;
            if (linear.equality && linear.boolean == constant(1)) note_total(linear);
        }
        return std::ranges::all_of(
                   flat_.primitives,
                   [&](const Primitive& primitive) {
                       if (plan_.leaves_out && plan_.leaves_out(primitive)) return true;
                       const Op op = primitive.op;
                       if (op == Op::Table && primitive.option == kImpliedTable) return true;
                       if (op == Op::Inverse) return add_places(primitive);
                       const bool suits = is_function(op)
                                              ? op != Op::Power
                                              : op == Op::AllDifferent || op == Op::Cardinality ||
                                                    op == Op::Table || op == Op::LexLessEqual;
                       if (!suits) return false;
                       const auto quotas =
                           op == Op::Cardinality ? primitive.values() : std::span<const Value>();
                       const auto terms = std::span(primitive.args)
                                              .first(counted_terms(primitive.args.size(), quotas));
                       for (Index k = 0; k < length(quotas); k += 4) {
                           if (quotas[k + 3] != kNone && !add_rule({nullptr, &primitive, quotas[k],
                                                                    primitive.args[quotas[k + 3]]},
                                                                   terms))
                               return false;
                       }
                       return add_rule({nullptr, &primitive, {}, primitive.result}, terms);
                   }) &&
               (!flat_.cost || is_small(*flat_.cost));
    }

    /// The second half of an inverse follows from the first, by a node for each pair.
    bool add_places(const Primitive& inverse) {
        constexpr Index kMostPlaces = 300;
        const Index count = length(inverse.args) / 2;
        for (Index v = 0; v < count; ++v) {
            if (count > kMostPlaces || !add_rule({nullptr, &inverse, v, inverse.args[count + v]},
                                                 std::span(inverse.args).first(count)))
                return false;
        }
        return true;
    }

    [[nodiscard]] bool is_small(const View& view) const {
        return Wide{magnitude(view.scale)} * std::max<Value>(1, reach(flat_.hull(view.var))) +
                   magnitude(view.offset) <=
               kLargestValue;
    }

    bool add_rule(Rule rule, std::span<const View> terms) {
        constexpr std::int64_t kMostUses = 10'000'000;
        watchdog_.spend(std::int64_t{16} * length(terms));
        use_count_ += length(terms);
        Wide total = 0;
        for (const View& term : terms)
            total += is_small(term) ? reach(term.over(flat_.hull(term.var))) : 0;
        if (use_count_ > kMostUses || total > Network::kLargest / 2 || !is_small(rule.result) ||
            !std::ranges::all_of(terms, [&](const View& term) { return is_small(term); }))
            return false;
        const auto use = [&](VarId x) {
            if (x == 0 || (!uses_[x].empty() && uses_[x].back() == length(rules_))) return false;
            uses_[rule.variables.emplace_back(x)].push_back(length(rules_));
            return true;
        };
        for (const View& term : terms) use(term.var);
        rule.defines_result = use(rule.result.var) && magnitude(rule.result.scale) == 1;
        if (rule.defines_result) is_result_[rule.result.var] = true;
        rule.unknown = length(rule.variables);
        rules_.push_back(std::move(rule));
        if (rules_.back().unknown <= 1) schedule(length(rules_) - 1);
        return true;
    }

    /// The widest variable of an equation is likely to stand for the sum of the others.
    void note_total(const FlatLinear& linear) {
        const auto width = [&](Summand s) {
            return Wide{magnitude(s.coefficient)} * (flat_.hull(s.var).size() - 1);
        };
        if (linear.summands.empty()) return;
        const Summand total = std::ranges::max(linear.summands, {}, width);
        if (magnitude(total.coefficient) == 1 &&
            std::ranges::count(linear.summands, width(total), width) == 1)
            is_result_[total.var] = true;
    }

    void schedule(Index rule) { due_[rules_[rule].defines_result ? 0 : 1].push_back(rule); }

    void make_input(VarId x) {
        if (maker_.knows(x)) return;
        maker_.add_input(x, part_.places[x]);
        note_known(x);
    }

    void note_known(VarId x) {
        for (const Index rule : uses_[x]) {
            if (--rules_[rule].unknown <= 1) schedule(rule);
        }
    }

    /// Functions go before equations, which could define any of their variables.
    void follow() {
        while (!maker_.is_too_large() && (!due_[0].empty() || !due_[1].empty())) {
            std::deque<Index>& due = due_[due_[0].empty() ? 1 : 0];
            Rule& rule = rules_[due.front()];
            due.pop_front();
            if (rule.done) continue;
            const auto unknown =
                std::ranges::find_if_not(rule.variables, [&](VarId x) { return maker_.knows(x); });
            const VarId x = unknown == rule.variables.end() ? kNone : *unknown;
            rule.done = rule.slack != nullptr    ? state(*rule.slack, x)
                        : rule.linear != nullptr ? state(*rule.linear, rule, x)
                                                 : state(*rule.primitive, rule, x);
            if (rule.done && x != kNone) note_known(x);
        }
    }

    // These return false if they cannot define x, which is kNone if all variables are known.

    bool state(const Slack& slack, VarId x) {
        if (x == slack.term.var) maker_.define_slack(slack.term, slack.rows);
        for (const FlatLinear* row : slack.rows) {
            if (x == kNone) maker_.require(*row);
        }
        return x == kNone || x == slack.term.var;
    }
    bool state(const FlatLinear& linear, const Rule& rule, VarId x) {
        if (!is_constant(linear.boolean)) {
            if (x != kNone && (x != rule.result.var || !rule.defines_result)) return false;
            maker_.equate(maker_.sum(linear.equality ? Kind::IsZero : Kind::AtMostZero, linear),
                          linear.boolean);
        } else if (x == kNone) {
            maker_.require(linear);
        } else {
            const Value coefficient =
                std::ranges::find(linear.summands, x, &Summand::var)->coefficient;
            if (!linear.equality || linear.boolean != constant(1) || magnitude(coefficient) != 1)
                return false;
            maker_.equate(maker_.sum(Kind::Sum, linear, x), {x, -coefficient});
        }
        return true;
    }

    bool state(const Primitive& primitive, const Rule& rule, VarId x) {
        const Views& args = primitive.args;
        if (primitive.op == Op::Table) {
            const bool is_last = x == args.back().var && magnitude(args.back().scale) == 1 &&
                                 std::ranges::count(args, x, &View::var) == 1;
            if (x != kNone && (!is_last || is_result_[x])) return false;
            const Index node = maker_.look_up_row(primitive, x != kNone);
            if (node != kNone) maker_.equate(node, x == kNone ? constant(1) : args.back());
            if (node != kNone || x != kNone) return node != kNone;
        }
        if (x != kNone && (x != rule.result.var || !rule.defines_result)) return false;
        const auto terms = std::span(args).first(
            primitive.op == Op::Cardinality ? counted_terms(args.size(), primitive.values())
                                            : args.size());
        if (primitive.op == Op::Inverse) {
            maker_.equate(maker_.place_of(terms.first(terms.size() / 2), rule.counted.value_or(0)),
                          rule.result);
        } else if (rule.counted) {
            maker_.equate(maker_.count(terms, *rule.counted), rule.result);
        } else if (primitive.op == Op::AllDifferent || primitive.op == Op::Cardinality) {
            maker_.tally({terms, &primitive});
        } else {
            maker_.equate(maker_.function(primitive), rule.result);
        }
        return true;
    }

    const Part& part_;
    const NetworkPlan& plan_;
    const FlatModel& flat_;
    Network& network_;
    Watchdog& watchdog_;
    NodeMaker maker_;
    std::vector<Slack> slacks_;
    std::unordered_set<const FlatLinear*> slack_rows_;
    std::vector<Rule> rules_;
    std::vector<std::vector<Index>> uses_;  // this and the next by variable
    std::vector<bool> is_result_;
    std::array<std::deque<Index>, 2> due_;
    std::int64_t use_count_ = 0;
};

BIMODAL_DEFINITION std::shared_ptr<Network> build_network(const Part& part, Watchdog& watchdog,
                                                          const NetworkPlan& plan) {
    const Watchdog::Building building(watchdog);
    auto network = std::make_shared<Network>();
    return NetworkBuilder(part, plan, *network, watchdog).build() ? network : nullptr;
}

}  // namespace bimodal::detail
