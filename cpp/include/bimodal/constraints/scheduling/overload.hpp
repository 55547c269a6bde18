// Explains time-tabling: by a moment at which too much must run, or a stretch that leaves no room.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "bimodal/engine/explanation.hpp"

namespace bimodal::detail {

struct Job {
    View start;
    View duration;
    View demand;
};

class Overload {
  public:
    Overload(Explanation& why, std::span<const Job> jobs, const View& capacity)
        : why_(why), capacity_(capacity), limit_(why.max(capacity)) {
        parts_.reserve(jobs.size());
        for (const Job& job : jobs) {
            const Value duration = why.min(job.duration);
            const Value demand = why.min(job.demand);
            if (duration > 0 && demand > 0)
                parts_.push_back({&job, why.max(job.start), why.min(job.start) + duration - 1,
                                  duration, demand});
        }
    }

    bool explain() {
        for (const Part& part : parts_) {
            if (part.demand > limit_)
                return why_.need_min(part.job->duration, 1) && why_.need_min(part.job->demand) &&
                       why_.need_max(capacity_, part.demand - 1);
        }
        const auto is_subject = [&](const Part& part) {
            return part.job->start.var == why_.subject();
        };
        if (std::ranges::any_of(parts_,
                                [&](const Part& part) { return is_subject(part) && blocks(part); }))
            return true;
        // A load is greatest where some part begins.
        return std::ranges::any_of(parts_,
                                   [&](const Part& part) {
                                       return part.first <= part.last &&
                                              overloads(part, {part.first, part.first});
                                   }) ||
               std::ranges::any_of(parts_, [&](const Part& part) { return blocks(part); });
    }

  private:
    /// The job runs from `first` to `last` wherever it starts. If that is no time at all, it runs
    /// at some time from `last` to `first`.
    struct Part {
        const Job* job;
        Value first;
        Value last;
        Value duration;
        Value demand;
    };

    bool blocks(const Part& part) {
        if (part.first > part.last) return overloads(part, {part.last, part.first});
        return overloads(part, {part.first, part.first}) || overloads(part, {part.last, part.last});
    }

    /// Whether the others that run during all of `times` leave no room for this one.
    bool overloads(const Part& own, Range times) {
        const auto covers = [&](const Part& part) {
            return &part != &own && part.first <= times.low && times.high <= part.last;
        };
        Wide slack = Wide{own.demand} - limit_ - 1;
        for (const Part& part : parts_) slack += covers(part) ? part.demand : 0;
        why_.now().watchdog().spend(length(parts_));
        if (slack < 0) return false;
        need(own, times.high, times.low);
        for (const Part& part : parts_) {
            if (!covers(part)) continue;
            if (part.demand <= slack) {
                slack -= part.demand;
            } else {
                need(part, times.low, times.high);
            }
        }
        return why_.need_max(capacity_, saturate(limit_ + slack));
    }

    void need(const Part& part, Value starts_by, Value runs_until) {
        why_.need_max(part.job->start, starts_by);
        why_.need_min(part.job->start, saturate(Wide{runs_until} - part.duration + 1));
        why_.need_min(part.job->duration, part.duration);
        why_.need_min(part.job->demand, part.demand);
    }

    Explanation& why_;
    View capacity_;
    Value limit_;
    std::vector<Part> parts_;
};

}  // namespace bimodal::detail
