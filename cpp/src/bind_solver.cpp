// Solving, always with the GIL released.
#include <chrono>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

#include "bimodal/model/builder.hpp"
#include "bimodal/run/cores.hpp"
#include "bimodal/run/counting_argument.hpp"
#include "bimodal/run/fixpoint.hpp"
#include "bimodal/run/pieces.hpp"
#include "bindings.hpp"

namespace bimodal::python {
namespace {

using Limit = std::optional<std::uint64_t>;

Budget to_budget(Limit nodes, Limit failures) {
    return {nodes.value_or(Budget::kUnlimited), failures.value_or(Budget::kUnlimited)};
}

/// Reads a `bimodal._solving.options.Plan`.
Settings to_settings(const py::object& plan) {
    Settings settings;
    settings.task = static_cast<Task>(plan.attr("task").cast<int>());
    settings.domains = static_cast<DomainKind>(plan.attr("domains").cast<int>());
    settings.rewrite = plan.attr("rewrite").cast<bool>();
    settings.assumed = to_vector(plan.attr("assumed").cast<Array<View>>());
    settings.methods = plan.attr("methods").cast<std::optional<std::vector<std::string>>>();
    settings.learn = plan.attr("learn").cast<std::optional<bool>>();
    settings.gap_limit = plan.attr("gap_limit").cast<std::optional<double>>();
    for (const auto& [terms, select, value] :
         plan.attr("search").cast<std::vector<std::tuple<Array<View>, int, int>>>()) {
        settings.search.push_back(
            {to_vector(terms), static_cast<Select>(select), static_cast<ValueOrder>(value)});
    }
    const auto hinted = plan.attr("hinted").cast<Array<View>>();
    const auto hints = plan.attr("hints").cast<Array<Value>>();
    for (py::ssize_t k = 0; k < hinted.size(); ++k)
        settings.hints.emplace_back(hinted.at(k), hints.at(k));
    settings.seed = plan.attr("seed").cast<std::uint64_t>();
    settings.limits =
        to_budget(plan.attr("node_limit").cast<Limit>(), plan.attr("failure_limit").cast<Limit>());
    settings.time_limit = plan.attr("time_limit").cast<std::optional<double>>();
    settings.workers = plan.attr("workers").cast<Index>();
    return settings;
}

py::tuple to_python(const Stats& stats) {
    const py::tuple methods(stats.methods.size());
    std::size_t row = 0;
    for (const auto& [name, own] : stats.methods)
        methods[row++] = py::make_tuple(name, own.work, own.seconds, own.solutions, own.bounds);
    return py::make_tuple(stats.nodes, stats.failures, stats.solutions, stats.restarts,
                          stats.propagations, stats.seconds, stats.learned, methods);
}

py::tuple to_python(const Found& found) {
    return py::make_tuple(to_array(found.values), found.objective);
}

/// Calls back into Python now and then, for Ctrl-C and for progress. Waiting for the GIL can take
/// milliseconds, so not as often as the watchdog asks.
class Poller {
  public:
    /// `tick` is called with the GIL until the next `begin`; the caller keeps it alive.
    void begin(py::handle tick) { tick_ = tick; }

    bool operator()() {
        const auto now = std::chrono::steady_clock::now();
        if (now < next_) return false;
        next_ = now + std::chrono::milliseconds(25);
        check_signals();
        const py::gil_scoped_acquire gil;
        if (tick_ && !tick_.is_none()) tick_();
        return false;
    }

  private:
    py::handle tick_;
    std::chrono::steady_clock::time_point next_;
};

class PolledRun {
  public:
    PolledRun(const Builder& builder, const py::object& plan) {
        Settings settings = to_settings(plan);
        settings.should_stop = std::ref(poller_);
        run_ = start_run(builder.snapshot(), std::move(settings));
    }

    [[nodiscard]] Run& run() const { return *run_; }

    std::optional<py::tuple> next(const py::object& tick) {
        poller_.begin(tick);
        std::optional<Found> found;
        {
            const py::gil_scoped_release released;
            found = run_->next();
        }
        if (!found) return std::nullopt;
        return to_python(*found);
    }

  private:
    Poller poller_;
    std::unique_ptr<Run> run_;
};

std::unique_ptr<Fixpoint> propagate(const Builder& builder, const py::object& plan) {
    Settings settings = to_settings(plan);
    settings.should_stop = Poller();
    const auto model = builder.snapshot();
    const py::gil_scoped_release released;
    return std::make_unique<Fixpoint>(*model, settings);
}

py::tuple description_of(const Builder& builder, const py::object& plan) {
    Settings settings = to_settings(plan);
    settings.should_stop = Poller();
    const auto model = builder.snapshot();
    Description own;
    {
        const py::gil_scoped_release released;
        own = describe(*model, settings);
    }
    return py::make_tuple(own.variables, own.booleans, own.parts, own.infeasible, own.constraints,
                          own.structures);
}

std::optional<py::tuple> solution_of_hints(const Builder& builder, const py::object& plan) {
    const std::optional<Found> found = hinted_solution(builder.data(), to_settings(plan));
    return found ? std::optional(to_python(*found)) : std::nullopt;
}

std::optional<py::tuple> judge_hints(const Builder& builder, const py::object& plan) {
    const auto judged = Checker(builder.data(), {}).judge(to_settings(plan).hints);
    if (!judged) return std::nullopt;
    return py::make_tuple(to_python(judged->found), judged->broken);
}

/// The core, and the work that finding it took. The proof had taken these nodes and failures.
py::tuple core_of(const Builder& builder, const py::object& plan, std::uint64_t nodes,
                  std::uint64_t failures) {
    Settings settings = to_settings(plan);
    settings.should_stop = Poller();
    const auto model = builder.snapshot();
    Stats stats{nodes, failures};
    std::vector<Index> core;
    {
        const py::gil_scoped_release released;
        core = find_core(model, std::move(settings), stats);
    }
    add_counters(stats, {nodes, failures}, -1);
    return py::make_tuple(core, to_python(stats));
}

std::unique_ptr<ConflictChecker> conflict_checker(const Builder& builder, const py::object& plan) {
    Settings settings = to_settings(plan);
    settings.should_stop = Poller();
    return make_conflict_checker(builder.snapshot(), std::move(settings));
}

std::pair<std::optional<bool>, std::vector<Index>> check_subset(ConflictChecker& checker,
                                                                const std::vector<Index>& chosen,
                                                                std::uint64_t failures) {
    const py::gil_scoped_release released;
    auto [solvable, core] = checker.check(chosen, failures);
    return {solvable, std::move(core)};
}

py::object counting_argument(const Builder& builder, const std::vector<Index>& chosen,
                             std::optional<double> time_limit) {
    const auto model = builder.snapshot();
    Watchdog watchdog(time_limit, Poller());
    std::optional<CountingArgument> found;
    {
        const py::gil_scoped_release released;
        found = find_counting_argument(*model, chosen, watchdog);
    }
    if (!found) return py::none();
    py::list uses;
    for (const auto [constraint, weight, needs] : found->uses)
        uses.append(py::make_tuple(constraint, weight, needs));
    return py::make_tuple(uses, found->needed, found->allowed);
}

py::tuple values_of(const Fixpoint& fixpoint, const TermTuple& term) {
    const auto [set, view] = fixpoint.values_of(to_view(term));
    std::vector<std::pair<Value, Value>> ranges;
    for (const Range range : set) ranges.emplace_back(range.low, range.high);
    return py::make_tuple(ranges, view.scale, view.offset);
}

/// Calls `keep(k, value)` for each value that is left to `terms[k]`.
template <class Keep>
void for_each_pair(const Fixpoint& fixpoint, const Array<View>& terms, Keep keep) {
    for (py::ssize_t k = 0; k < terms.size(); ++k) {
        const auto [set, view] = fixpoint.values_of(terms.at(k));
        for_each_in(set, [&, own = view](Value x) { keep(k, own.at(x)); });
    }
}

Array<bool> mask_of(const Fixpoint& fixpoint, const Array<View>& terms, py::ssize_t width) {
    Array<bool> mask({terms.size(), width});
    bool* entries = mask.mutable_data();
    std::fill_n(entries, mask.size(), false);
    for_each_pair(fixpoint, terms,
                  [&](py::ssize_t k, Value value) { entries[k * width + value] = true; });
    return mask;
}

py::tuple pairs_of(const Fixpoint& fixpoint, const Array<View>& terms) {
    std::vector<Value> rows;
    std::vector<Value> columns;
    for_each_pair(fixpoint, terms, [&](py::ssize_t k, Value value) {
        rows.push_back(k);
        columns.push_back(value);
    });
    return py::make_tuple(to_array(rows), to_array(columns));
}

// A path crosses as four numbers a step.

Path to_path(const Array<Value>& numbers) {
    Path path;
    for (const Value* step = numbers.data(); step != numbers.data() + numbers.size(); step += 4) {
        const Atom decision{static_cast<VarId>(step[0]), static_cast<Atom::Kind>(step[1]), step[2]};
        path.push_back({decision, (step[3] & 1) != 0, (step[3] & 2) != 0, (step[3] & 4) != 0});
    }
    return path;
}

Array<Value> to_python(const Path& path) {
    std::vector<Value> numbers;
    for (const Step& step : path) {
        const Value flags = (step.open ? 1 : 0) | (step.refuted ? 2 : 0) | (step.helper ? 4 : 0);
        numbers.insert(numbers.end(),
                       {step.decision.var, step.decision.kind, step.decision.value, flags});
    }
    return to_array(numbers);
}

/// A nogood crosses as a path.
Findings to_findings(const py::tuple& parts) {
    Findings findings{to_vector(parts[0].cast<Array<Value>>()), {}};
    for (const py::handle nogood : parts[1]) {
        findings.nogoods.emplace_back();
        for (const Step& step : to_path(nogood.cast<Array<Value>>()))
            findings.nogoods.back().push_back(step.decision);
    }
    return findings;
}

py::tuple to_python(const Findings& findings) {
    py::list nogoods;
    for (const std::vector<Atom>& atoms : findings.nogoods) {
        Path path;
        for (const Atom& atom : atoms) path.push_back({atom});
        nogoods.append(to_python(path));
    }
    return py::make_tuple(to_array(findings.solution), nogoods);
}

class PolledPieceSolver {
  public:
    PolledPieceSolver(const Builder& builder, const py::object& plan, Index member)
        : model_(builder.snapshot()), settings_(to_settings(plan)), member_(member) {
        settings_.should_stop = std::ref(poller_);
    }

    /// If `tick` raises, this solver is spent.
    py::tuple search(const Array<Value>& piece, double seconds, Limit nodes, Limit failures,
                     Index split_into, std::optional<Value> incumbent, std::optional<Value> bound,
                     const py::tuple& findings, const py::object& tick) {
        const PieceOrder order{to_path(piece), seconds, to_budget(nodes, failures), split_into,
                               incumbent,      bound,   to_findings(findings)};
        poller_.begin(tick);
        PieceReport report;
        {
            const py::gil_scoped_release released;
            if (!solver_) solver_ = make_piece_worker(*model_, settings_, member_);
            report = solver_->search(order);
        }
        py::list found;
        py::list left;
        for (const Found& solution : report.found) found.append(to_python(solution));
        for (const Path& path : report.left) left.append(to_python(path));
        return py::make_tuple(to_python(report.stats), found, left, report.bound,
                              to_python(report.findings));
    }

  private:
    std::shared_ptr<const ModelData> model_;
    Settings settings_;
    Index member_;
    Poller poller_;
    std::unique_ptr<PieceWorker> solver_;
};

}  // namespace

void bind_solver(py::module_& module) {
    py::register_local_exception<Stopped>(module, "Stopped");
    module.def("check_plan", [](const Builder& builder, const py::object& plan) {
        check_settings(builder.data(), to_settings(plan));
    });
    py::class_<PolledRun>(module, "Run")
        .def(py::init<const Builder&, const py::object&>())
        .def("next", &PolledRun::next)
        .def("end", [](PolledRun& self) { self.run().end(); })
        .def("complete", [](const PolledRun& self) { return self.run().complete(); })
        .def("bound", [](const PolledRun& self) { return self.run().bound(); })
        .def("stats", [](const PolledRun& self) { return to_python(self.run().stats()); });
    module.attr("METHODS") = py::tuple(py::cast(known_methods()));
    module.def("describe", description_of);
    module.def("hinted_solution", solution_of_hints);
    module.def("judge_hints", judge_hints);
    module.def("core", core_of);
    module.def("counting_argument", counting_argument);
    py::class_<ConflictChecker>(module, "ConflictChecker")
        .def(py::init(&conflict_checker))
        .def("check", check_subset);
    py::class_<Fixpoint>(module, "Fixpoint")
        .def(py::init(&propagate))
        .def("consistent", &Fixpoint::consistent)
        .def("values_of", values_of)
        .def("mask_of", mask_of)
        .def("pairs_of", pairs_of);
    py::class_<PolledPieceSolver>(module, "PieceSolver")
        .def(py::init<const Builder&, const py::object&, Index>())
        .def("search", &PolledPieceSolver::search);
}

}  // namespace bimodal::python
