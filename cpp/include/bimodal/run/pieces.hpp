// Pieces of one search tree, as a coordinator elsewhere hands them out. Where the search is a
// portfolio there is only the empty piece, which each worker goes on with by its own methods.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "bimodal/run/run.hpp"
#include "bimodal/search/path.hpp"

namespace bimodal::detail {

/// What the solvers of one model tell each other.
struct Findings {
    std::vector<Value> solution;  // the best, of all a solver's variables; empty if it is no news
    std::vector<std::vector<Atom>> nogoods;
};

struct PieceOrder {
    Path piece;
    double seconds = 0;  // after this long, hand back what is left
    Budget limits;       // or after this much
    Index split_into = 1;
    std::optional<Value> incumbent;   // the objective to beat
    std::optional<Value> bound = {};  // this and the next only if the tree is not split
    Findings findings = {};
};

/// The solutions of the piece are those counted here and those of the pieces that are left.
struct PieceReport {
    Stats stats;
    std::vector<Found> found;
    std::vector<Path> left;
    std::optional<Value> bound;  // on the objective, for the whole tree
    Findings findings;
};

/// A report depends on no earlier order, so one that is lost can be asked for again.
class PieceWorker {
  public:
    virtual ~PieceWorker() = default;
    virtual PieceReport search(const PieceOrder& order) = 0;
};

/// The model must outlive the worker.
std::unique_ptr<PieceWorker> make_piece_worker(const ModelData& model, const Settings& settings,
                                               Index member);

}  // namespace bimodal::detail
