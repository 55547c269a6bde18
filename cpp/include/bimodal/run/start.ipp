// The ways into the solver: runs, workers for pieces, and the fixpoint alone.

#include <memory>
#include <stdexcept>
#include <utility>

#include "bimodal/run/fixpoint.hpp"
#include "bimodal/run/parallel_run.hpp"
#include "bimodal/run/piece_solver.hpp"
#include "bimodal/run/search_terms.hpp"
#include "bimodal/run/sequential_run.hpp"
#include "bimodal/support/linkage.hpp"

namespace bimodal::detail {

BIMODAL_DEFINITION void check_settings(const ModelData& model, const Settings& settings) {
    if (settings.workers < 1) throw std::invalid_argument("workers must be at least 1");
    if (settings.gap_limit && !(*settings.gap_limit >= 0))
        throw std::invalid_argument("gap_limit must be 0 or more");
    for (const View& boolean : settings.compile.assumed) model.check_boolean(boolean);
    check_search_terms(model, settings.search);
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
      compiled_(std::make_shared<CompiledModel>(
          model, model.objective ? Views{model.objective->term} : Views(), settings.compile,
          watchdog_)),
      consistent_(compiled_->engine().start()) {}

BIMODAL_DEFINITION std::pair<ValueSet, View> Fixpoint::values_of(const View& term) const {
    if (!consistent_)
        throw std::invalid_argument(
            "propagation failed, so there are no domains: the model is infeasible");
    if (!compiled_->knows(term.var)) {
        throw std::invalid_argument(
            "this term has no domain of its own: it is newer than the propagation, or an "
            "expression that the solver did not need; equate it with a variable and ask about "
            "that");
    }
    const View place = compiled_->locate(term);
    return {compiled_->engine().store().ranges(place.var), place};
}

}  // namespace bimodal::detail
