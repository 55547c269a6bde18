// The ways into the solver: runs, workers for pieces, and the fixpoint alone.

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "bimodal/run/fixpoint.hpp"
#include "bimodal/run/parallel_run.hpp"
#include "bimodal/run/piece_solver.hpp"
#include "bimodal/run/search_terms.hpp"
#include "bimodal/run/sequential_run.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

inline void check_methods(const Settings& settings) {
    const std::vector<std::string> known = method_names();
    for (const std::string& name : *settings.methods) {
        if (std::ranges::find(known, name) != known.end()) continue;
        std::string message = "unknown method '" + name + "': there are ";
        for (const std::string& own : known) message += (own == known[0] ? "" : ", ") + own;
        throw std::invalid_argument(message);
    }
    if (settings.methods->empty()) throw std::invalid_argument("methods must name at least one");
    if (has_complete_method(settings)) return;
    const std::string complete =
        "a complete method: depth_first, or cdcl (as far as learn allows it)";
    if (settings.task != Task::Solve || (!settings.search.empty() && !settings.free_search))
        throw std::invalid_argument("listing, counting and a stated search need " + complete);
    if (!settings.time_limit &&
        std::min(settings.limits.nodes, settings.limits.failures) == Budget::kUnlimited)
        throw std::invalid_argument("these methods may never end: give a limit, or " + complete);
}

BIMODAL_DEFINITION std::vector<std::string> known_methods() { return method_names(); }

BIMODAL_DEFINITION void check_settings(const ModelData& model, const Settings& settings) {
    if (settings.workers < 1) throw std::invalid_argument("workers must be at least 1");
    if (settings.gap_limit && !(*settings.gap_limit >= 0))
        throw std::invalid_argument("gap_limit must be 0 or more");
    for (const View& boolean : settings.assumed) model.check_boolean(boolean);
    check_search_terms(model, settings.search);
    if (settings.methods) check_methods(settings);
}

BIMODAL_DEFINITION Description describe(const ModelData& model, const Settings& settings) {
    Watchdog watchdog(settings.time_limit, settings.should_stop);
    return describe(Presolved(model, presolve_settings(model, settings), watchdog));
}

BIMODAL_DEFINITION std::unique_ptr<Run> start_run(std::shared_ptr<const ModelData> model,
                                                  Settings settings) {
    check_limit(settings.workers, kMaxWorkers, "workers");
    check_settings(*model, settings);
    if (settings.workers == 1)
        return std::make_unique<SequentialRun>(std::move(model), std::move(settings));
    return std::make_unique<ParallelRun>(std::move(model), std::move(settings));
}

BIMODAL_DEFINITION std::unique_ptr<PieceWorker> make_piece_worker(const ModelData& model,
                                                                  const Settings& settings,
                                                                  Index member) {
    Settings own =
        calls_for_splitting(settings) ? for_splitting(settings) : for_member(settings, member);
    own.gap_limit.reset();  // the coordinator sees to that
    return std::make_unique<PieceSolver>(model, own);
}

BIMODAL_DEFINITION Fixpoint::Fixpoint(const ModelData& model, const Settings& settings)
    : watchdog_(settings.time_limit, settings.should_stop),
      presolved_(std::make_shared<Presolved>(
          model,
          PresolveSettings{.domains = settings.domains,
                           .rewrite = settings.rewrite,
                           .assumed = settings.assumed,
                           .also_used = model.objective ? Views{model.objective->term} : Views()},
          watchdog_)),
      posted_(std::make_shared<PostedModel>(presolved_->parts()[0], EngineKind::Plain, watchdog_)),
      consistent_(posted_->engine().start()) {}

BIMODAL_DEFINITION std::pair<ValueSet, View> Fixpoint::values_of(const View& term) const {
    if (!consistent_)
        throw std::invalid_argument(
            "propagation failed, so there are no domains: the model is infeasible");
    if (!presolved_->knows(term.var)) {
        throw std::invalid_argument(
            "this term has no domain of its own: it is newer than the propagation, or an "
            "expression that the solver did not need; equate it with a variable and ask about "
            "that");
    }
    const View place = presolved_->locate(term);
    return {posted_->engine().store().ranges(place.var), place};
}

}  // namespace bimodal::detail
