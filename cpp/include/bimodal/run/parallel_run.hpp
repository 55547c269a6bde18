// A run on several threads, each with a solver of its own made from the one presolved model.
#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <deque>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "bimodal/run/run.hpp"
#include "bimodal/run/solver.hpp"

namespace bimodal::detail {

/// Counting, enumeration and a stated search split the tree: a thread that sees another idle gives
/// away its topmost open branches. The default search for a solution or an optimum is a portfolio:
/// each thread has its own methods, and they share the best solution, the bound and short nogoods.
class ParallelRun final : public Run {
  public:
    ParallelRun(std::shared_ptr<const ModelData> model, Settings settings)
        : Run(std::move(model), std::move(settings)),
          splitting_(calls_for_splitting(settings_)),
          tallies_(settings_.workers),
          nogoods_read_(settings_.workers) {
        pieces_.emplace_back();
    }

    ~ParallelRun() override { stop_and_join(); }

  private:
    static constexpr std::uint64_t kNodesASlice = 256;
    static constexpr std::size_t kMaxWaitingSolutions = 256;
    using Lock = std::unique_lock<std::mutex>;

    std::optional<Found> advance() override {
        const Presolved& shared = presolved();
        for (Index id = length(threads_); id < settings_.workers; ++id)
            threads_.emplace_back([this, id, &shared] { work(id, shared); });
        while (true) {
            try {
                watchdog_.check();
            } catch (const Stopped&) {
                // The best solution may still be waiting.
                if (!optimising_) throw;
                stop_and_join();
            }
            Lock lock(mutex_);
            news_.wait_for(lock, std::chrono::milliseconds(5),
                           [&] { return !found_.empty() || stop_; });
            if (error_) std::rethrow_exception(error_);
            if (!found_.empty()) {
                Found found = std::move(found_.front());
                found_.pop_front();
                vacancy_.notify_all();
                return found;
            }
            if (!stop_) continue;
            complete_ = searched_all_;
            return std::nullopt;
        }
    }

    void finish() override { stop_and_join(); }

    [[nodiscard]] Stats counters() const override {
        const Lock lock(mutex_);
        return total();
    }

    [[nodiscard]] Value cost_bound() const override {
        const Lock lock(mutex_);
        return bound_;
    }

    void stop_and_join() {
        {
            const Lock lock(mutex_);
            stop();
        }
        for (std::thread& thread : threads_) {
            if (thread.joinable()) thread.join();
        }
    }

    // The next two need the lock.

    void stop() {
        stop_ = true;
        news_.notify_all();
        vacancy_.notify_all();
    }

    [[nodiscard]] Stats total() const {
        Stats sum;
        for (const Stats& tally : tallies_) add_counters(sum, tally);
        return sum;
    }

    void work(Index id, const Presolved& shared) {
        try {
            const Settings own = splitting_ ? for_splitting(settings_) : for_member(settings_, id);
            Watchdog watchdog({}, [this] { return stop_.load(); });
            Solver solver(*model_, shared, own, watchdog);
            serve(id, solver);
        } catch (const Stopped&) {
            return;
        } catch (...) {
            const Lock lock(mutex_);
            error_ = std::current_exception();
            stop();
        }
    }

    void serve(Index id, Solver& solver) try {
        if (splitting_) {
            while (take_piece(solver) && search(id, solver)) {
            }
        } else if (search(id, solver)) {
            const Lock lock(mutex_);
            searched_all_ = true;
            stop();
        }
    } catch (const Stopped&) {
        const Lock lock(mutex_);
        tallies_[id] = solver.stats();
    }

    bool take_piece(Solver& solver) {
        Lock lock(mutex_);
        ++idle_;
        vacancy_.wait(lock, [&] { return !pieces_.empty() || stop_; });
        --idle_;
        if (stop_) return false;
        const Path piece = std::move(pieces_.front());
        pieces_.pop_front();
        lock.unlock();
        solver.take_up(piece);
        return true;
    }

    /// Returns true when the solver's work is done, and false when the run is over.
    bool search(Index id, Solver& solver) {
        for (Budget slice{0, 0};;) {
            const Outcome outcome = splitting_ ? solver.next(slice) : solver.take_turn(slice);
            if (outcome == Outcome::Solution && settings_.task == Task::Count) continue;
            if (outcome == Outcome::Solution) deliver(solver);
            const Lock lock(mutex_);
            tallies_[id] = solver.stats();
            bound_ = std::max(bound_, solver.bound());
            if (outcome == Outcome::Exhausted) {
                if (splitting_ && --unfinished_pieces_ == 0) {
                    searched_all_ = true;
                    stop();
                }
                return true;
            }
            const Stats all = total();
            const Budget limits = settings_.limits;
            if (outcome == Outcome::Paused && (limits.is_spent(all) || solver.is_finished()))
                stop();
            if (stop_) return false;
            exchange_findings(id, solver);
            if (outcome == Outcome::Paused && splitting_ && idle_ > length(pieces_))
                share(solver.tree());
            const bool is_limited = std::min(limits.nodes, limits.failures) != Budget::kUnlimited;
            slice = splitting_ || is_limited ? next_slice(tallies_[id], all, limits, kNodesASlice)
                                             : Budget();
        }
    }

    // The next two need the lock.
    void exchange_findings(Index id, Solver& solver) {
        solver.adopt(best_, bound_, std::span(nogoods_).subspan(nogoods_read_[id]));
        for (std::vector<Atom>& atoms : solver.take_nogoods()) nogoods_.push_back(std::move(atoms));
        nogoods_read_[id] = nogoods_.size();
    }

    void share(TreeSearch& tree) {
        for (Path& piece : tree.give_away(idle_ - length(pieces_))) {
            pieces_.push_back(std::move(piece));
            ++unfinished_pieces_;
        }
        vacancy_.notify_all();
    }

    void deliver(Solver& solver) {
        Found found = solver.found();
        Lock lock(mutex_);
        if (optimising_) {
            if (solver.cost_limit() >= best_cost_) return;
            best_cost_ = solver.cost_limit();
            best_ = solver.solution();
        }
        found_.push_back(std::move(found));
        news_.notify_all();
        vacancy_.wait(lock, [&] { return found_.size() < kMaxWaitingSolutions || stop_; });
    }

    bool splitting_;
    std::vector<std::thread> threads_;
    std::atomic<bool> stop_ = false;

    mutable std::mutex mutex_;         // guards all below
    std::condition_variable news_;     // for the caller
    std::condition_variable vacancy_;  // for the workers
    std::vector<Stats> tallies_;
    std::vector<std::size_t> nogoods_read_;  // by thread
    std::vector<std::vector<Atom>> nogoods_;
    std::deque<Path> pieces_;
    std::deque<Found> found_;
    std::vector<Value> best_;
    Value best_cost_ = kMaxValue + 1;
    Value bound_ = -kMaxValue;
    std::exception_ptr error_;
    Index unfinished_pieces_ = 1;
    Index idle_ = 0;
    bool searched_all_ = false;
};

}  // namespace bimodal::detail
