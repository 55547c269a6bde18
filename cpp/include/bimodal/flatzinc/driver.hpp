// Solves FlatZinc text and reports as the FlatZinc protocol asks.
#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <optional>
#include <ostream>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "bimodal/flatzinc/clipping.hpp"
#include "bimodal/flatzinc/reader.hpp"
#include "bimodal/run/run.hpp"

namespace bimodal::detail::flatzinc {

struct Flags {
    bool all = false;                                 // -a
    bool intermediate = false;                        // -i
    bool free_search = false;                         // -f
    bool statistics = false;                          // -s
    bool verbose = false;                             // -v
    std::optional<std::uint64_t> solution_limit;      // -n
    std::optional<double> time_limit;                 // -t, in seconds
    std::uint64_t seed = 0;                           // -r
    Index workers = 1;                                // -p
    std::optional<bool> learn;                        // --learn, --no-learn
    std::optional<std::vector<std::string>> methods;  // --methods
    std::function<bool()> should_stop;
};

class Driver {
  public:
    Driver(Flags flags, std::ostream& out, std::ostream& log)
        : flags_(std::move(flags)),
          watchdog_(flags_.time_limit, flags_.should_stop),
          out_(out),
          log_(log) {}

    void solve(std::string_view text) {
        try {
            watchdog_.check();
            Reader(text, problem_).read(watchdog_);
            clipping_.emplace(problem_.builder, std::move(problem_.open), watchdog_);
        } catch (const Stopped&) {
            out_ << "=====UNKNOWN=====\n" << std::flush;
            return;
        }
        const double reading_seconds = watchdog_.seconds();
        if (flags_.verbose) {
            const ModelData& model = problem_.builder.data();
            log_ << "% read " << model.slot_count - 1 << " variables and "
                 << model.constraints.size() << " constraints in " << reading_seconds << " s\n";
        }
        const std::optional<Found> last = report_solutions();
        const bool proved = run_->complete() && is_proof(last);
        if (run_->complete() && !proved) {
            out_ << "% No proof: some variables have no bounds, and values past the 64-bit limit "
                    "of +-"
                 << kMaxValue << " could change the answer. Give them bounds.\n";
        }
        if (!last) out_ << (proved ? "=====UNSATISFIABLE=====\n" : "=====UNKNOWN=====\n");
        if (last && proved) out_ << "==========\n";
        // A bound within the searched ranges says nothing of what lies outside them.
        if (proved || (flags_.statistics && !clipping_->is_clipped())) bound_ = run_->bound();
        if (flags_.statistics) report_statistics(reading_seconds, last);
        out_.flush();
    }

  private:
    [[nodiscard]] Settings settings() const {
        Settings settings = problem_.settings;
        const bool many = flags_.all || flags_.solution_limit.value_or(1) != 1;
        settings.task = many && !problem_.builder.data().objective ? Task::Enumerate : Task::Solve;
        settings.free_search = flags_.free_search;
        if (flags_.free_search) settings.restarts.reset();
        if (flags_.time_limit) settings.time_limit = *flags_.time_limit - watchdog_.seconds();
        settings.seed = flags_.seed;
        settings.learn = flags_.learn;
        settings.methods = flags_.methods;
        settings.learns_under_search = true;
        settings.workers = flags_.workers;
        settings.should_stop = flags_.should_stop;
        return settings;
    }

    std::optional<Found> first_solution() {
        while (true) {
            try {
                run_ = start_run(problem_.builder.snapshot(), settings());
                return run_->next();
            } catch (const std::overflow_error&) {
                if (!clipping_->narrow()) throw;
            }
        }
    }

    std::optional<Found> report_solutions() {
        const bool each = flags_.all || flags_.intermediate || flags_.solution_limit ||
                          !problem_.builder.data().objective;
        const auto print = [&](const Found& found) {
            out_ << format_solution(problem_.builder.data(), problem_.outputs, found.values)
                 << std::flush;
        };
        std::optional<Found> last;
        std::uint64_t count = 0;
        for (std::optional<Found> found = first_solution(); found; found = run_->next()) {
            if (each) print(*found);
            if (flags_.verbose && found->objective)
                log_ << "% objective " << *found->objective << " after " << watchdog_.seconds()
                     << " s\n";
            last = std::move(found);
            if (++count == flags_.solution_limit || !out_) run_->end();
        }
        if (last && !each) print(*last);
        return last;
    }

    /// Whether a finished search says as much about the model as it was stated.
    bool is_proof(const std::optional<Found>& last) {
        out_.flush();
        Settings plain = settings();
        plain.task = Task::Solve;
        plain.search.clear();
        plain.methods.reset();
        try {
            return clipping_->covers_all(last ? last->objective : std::nullopt, std::move(plain));
        } catch (const Stopped&) {
            return false;
        }
    }

    void report_statistics(double reading_seconds, const std::optional<Found>& last) const {
        const Stats stats = run_->stats();
        const auto line = [&](const char* name, auto value) {
            out_ << "%%%mzn-stat: " << name << '=' << std::fixed << value << '\n';
        };
        line("initTime", reading_seconds);
        line("solveTime", stats.seconds);
        line("variables", problem_.builder.data().slot_count - 1);
        line("solutions", stats.solutions);
        line("nodes", stats.nodes);
        line("failures", stats.failures);
        line("restarts", stats.restarts);
        line("propagations", stats.propagations);
        line("nogoods", stats.learned);
        for (const auto& [name, own] : stats.methods) line((name + "Time").c_str(), own.seconds);
        if (last && last->objective) line("objective", *last->objective);
        if (bound_) line("objectiveBound", *bound_);
        if (bound_ && last) line("gap", gap_between(*last->objective, *bound_));
        out_ << "%%%mzn-stat-end\n";
    }

    Flags flags_;
    Watchdog watchdog_;
    std::ostream& out_;
    std::ostream& log_;
    Problem problem_;
    std::optional<Clipping> clipping_;
    std::unique_ptr<Run> run_;
    std::optional<Value> bound_;
};

}  // namespace bimodal::detail::flatzinc
