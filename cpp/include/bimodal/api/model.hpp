// Stating and solving a model, for C++ users.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/api/constraint.hpp"
#include "bimodal/api/results.hpp"
#include "bimodal/run/cores.hpp"
#include "bimodal/run/run.hpp"

namespace bimodal {

struct Search {
    Exprs variables;
    Select select = Select::FirstFail;
    ValueOrder value = ValueOrder::Min;
};

struct Options {
    std::vector<Search> search = {};        ///< fixes the tree; without it the solver chooses
    std::optional<double> time_limit = {};  ///< seconds, set-up included
    std::optional<std::uint64_t> node_limit = {};
    std::optional<std::uint64_t> failure_limit = {};
    std::uint64_t seed = 0;
    DomainKind domains = DomainKind::Auto;
    bool rewrite = true;  ///< presolve; without it the constraints stay as they were written
    std::vector<std::pair<Expr, Value>> hint = {};
    std::function<void(const Result&)> on_solution = {};  ///< for `solve`
    std::function<bool()> should_stop = {};               ///< asked often; true acts as a limit
    int workers = 1;
    std::optional<bool> learn = {};  ///< by default the solver decides, but not under a search
    Exprs assume = {};               ///< Booleans that hold for this call only
    std::optional<double> gap_limit = {};  ///< stop once `Result::gap` is at most this
    std::optional<std::vector<std::string>> methods = {};  ///< of `methods()`; all by default
};

/// The names of the portfolio's methods.
inline std::vector<std::string> methods() { return detail::known_methods(); }

/// A description of a problem. Solving does not change it, and several threads may solve it at
/// once, but none while another adds to it or makes an expression of its variables.
class Model {
  public:
    Model() = default;
    Model(const Model&) = delete;
    Model& operator=(const Model&) = delete;
    Model(Model&&) = default;
    Model& operator=(Model&&) = default;
    ~Model() = default;

    /// Both bounds are included.
    Expr int_var(Value low, Value high) { return variable(detail::Range{low, high}); }

    Expr int_var(const std::vector<Value>& values) {
        if (values.empty()) throw std::invalid_argument("empty domain: no values were given");
        for (const Value value : values) detail::checked(value, "a value");
        return variable(detail::set_of(values));
    }

    Exprs int_vars(std::size_t count, Value low, Value high) {
        builder_->data().check_room_for_nodes(count);
        Exprs variables(count);
        for (Expr& x : variables) x = int_var(low, high);
        return variables;
    }

    Expr bool_var() { return int_var(0, 1); }
    Exprs bool_vars(std::size_t count) { return int_vars(count, 0, 1); }

    void add(const Expr& boolean) { builder_->require(operands()(boolean)); }

    void add(const Constraint& constraint) {
        operands().join(constraint.owner_);
        detail::post(*builder_, constraint.global_);
    }

    /// If the Boolean does not hold, that costs `weight`. The total is added to a minimised
    /// objective, taken from a maximised one, or minimised if there is none.
    void prefer(const Expr& boolean, Value weight = 1, const std::string& name = {}) {
        check_weight(weight);
        const Expr cost = (!boolean) * weight;
        const Expr total = sum({penalty_, cost});
        set_objective(stated_, total);
        penalty_ = total;
        // A result may hold the list.
        if (penalties_.use_count() > 1)
            penalties_ = std::make_shared<detail::Penalties>(*penalties_);
        (*penalties_)[name].push_back(cost);
    }

    void prefer(const Constraint& constraint, Value weight = 1, const std::string& name = {}) {
        check_weight(weight);
        operands().join(constraint.owner_);
        prefer(operands().build([&](detail::Builder& builder) {
            return detail::reify(builder, constraint.global_);
        }),
               weight, name);
    }

    void minimize(const Expr& objective) { set_objective({objective, false}, penalty_); }
    void maximize(const Expr& objective) { set_objective({objective, true}, penalty_); }

    [[nodiscard]] Result solve(const Options& options = {}) const {
        Solutions found = start(detail::Task::Solve, options);
        for (const Result& result : found) {
            if (options.on_solution) options.on_solution(result);
        }
        Result& last = found.last_;
        if (last.status != Status::Infeasible || options.assume.empty()) return std::move(last);
        detail::Settings settings = settings_for(options);
        if (settings.time_limit) *settings.time_limit -= last.stats.seconds;
        const auto core = detail::find_core(builder_->snapshot(), std::move(settings), last.stats);
        last.core.assign(core.begin(), core.end());
        return std::move(last);
    }

    /// Every solution, whatever the objective.
    [[nodiscard]] Solutions solutions(const Options& options = {}) const {
        return start(detail::Task::Enumerate, options);
    }

    [[nodiscard]] Count count(const Options& options = {}) const {
        Solutions found = start(detail::Task::Count, options);
        found.advance();
        return {found.stats().solutions, found.complete(), found.stats()};
    }

    /// Throws std::runtime_error if the options stop it first.
    [[nodiscard]] Propagation propagate(const Options& options = {}) const {
        Propagation propagation;
        propagation.owner_ = builder_;
        try {
            propagation.fixpoint_ =
                std::make_shared<detail::Fixpoint>(builder_->data(), settings_for(options));
        } catch (const detail::Stopped&) {
            throw std::runtime_error("propagation was stopped before its fixpoint");
        }
        return propagation;
    }

    /// The model after presolve.
    [[nodiscard]] Description describe() const { return detail::describe(builder_->data(), {}); }

  private:
    struct Aim {
        Expr term;
        bool maximise = false;
    };

    static void check_weight(Value weight) {
        if (weight < 0) throw std::invalid_argument("weight must not be negative");
    }

    void set_objective(const Aim& stated, const Expr& penalty) {
        builder_->aim_at({operands()(stated.term), stated.maximise}, operands()(penalty));
        stated_ = stated;
    }

    [[nodiscard]] detail::Operands operands() const { return detail::Operands(builder_); }

    template <class Domain>
    Expr variable(const Domain& domain) {
        return operands().build(
            [&](detail::Builder& builder) { return builder.edit().add_variable(domain); });
    }

    [[nodiscard]] detail::Settings settings_for(const Options& options) const {
        if (options.time_limit && (std::isnan(*options.time_limit) || *options.time_limit < 0)) {
            throw std::invalid_argument("time_limit must be 0 or more seconds");
        }
        detail::Settings settings;
        settings.domains = options.domains;
        settings.rewrite = options.rewrite;
        settings.assumed = operands()(options.assume);
        settings.methods = options.methods;
        settings.learn = options.learn;
        settings.gap_limit = options.gap_limit;
        for (const Search& search : options.search) {
            settings.search.push_back({operands()(search.variables), search.select, search.value});
        }
        for (const auto& [term, value] : options.hint)
            settings.hints.emplace_back(operands()(term), value);
        settings.seed = options.seed;
        settings.limits = {options.node_limit.value_or(detail::Budget::kUnlimited),
                           options.failure_limit.value_or(detail::Budget::kUnlimited)};
        settings.time_limit = options.time_limit;
        settings.workers = options.workers;
        settings.should_stop = options.should_stop;
        return settings;
    }

    [[nodiscard]] Solutions start(detail::Task task, const Options& options) const {
        detail::Settings settings = settings_for(options);
        settings.task = task;
        return {builder_, penalties_, detail::start_run(builder_->snapshot(), std::move(settings))};
    }

    std::shared_ptr<detail::Builder> builder_ = std::make_shared<detail::Builder>();
    Aim stated_;
    Expr penalty_;
    std::shared_ptr<detail::Penalties> penalties_ = std::make_shared<detail::Penalties>();
};

}  // namespace bimodal
