// GAC on a large sparse graph, at a cost that follows the change and not the graph.
#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/all_different/hall_explanation.hpp"
#include "bimodal/constraints/all_different/sparse/search.hpp"
#include "bimodal/engine/guide.hpp"
#include "bimodal/engine/propagator.hpp"
#include "bimodal/graph/metered.hpp"
#include "bimodal/graph/scc.hpp"

namespace bimodal::detail {

/// A component that lost arcs still holds together if each tail of one reaches a pivot and the
/// pivot reaches each head; for the terms that reach a free value, the free values are the pivot.
/// Each question is searched from both ends at once. If one end runs dry it has found a small
/// part that is cut off, and Tarjan runs on that part alone.
// NOLINTNEXTLINE(misc-multiple-inheritance): both bases are interfaces
class SparseGac final : public Propagator, public Guide {
  public:
    static constexpr Priority kPriority = Priority::Slow;
    static constexpr bool kIdempotent = true;

    SparseGac(DistinctTerms terms, std::shared_ptr<SparseEdges> edges)
        : terms_(std::move(terms)),
          shared_edges_(std::move(edges)),
          edges_(*shared_edges_),
          changes_(terms_.count()),
          matching_(terms_.count(), edges_.column_count()),
          component_(terms_.count(), kOpen),
          vertex_of_(terms_.count(), kNone),
          forward_probe_(edges_, matching_),
          backward_probe_(edges_, matching_),
          to_pivot_(edges_, matching_),
          from_pivot_(edges_, matching_),
          to_hub_(edges_, matching_),
          from_hub_(edges_, matching_) {}

    void subscribe(Subscription& subscription) override {
        subscription.report(terms_.views, Event::Change, changes_);
    }

    bool propagate(Store& store) override {
        // Then forward checking has done all, and the edges need not follow: no change can come.
        if (started_ && terms_.were_fixed_whole(store, changes_)) {
            changes_.clear();
            return true;
        }
        read_changes(store);
        if (!std::exchange(started_, true)) return start(store);
        for (; !unmatched_.empty(); unmatched_.pop_back()) {
            if (!augment(unmatched_.back(), store.watchdog())) return false;
        }
        std::sort(lost_.begin(), lost_.end(),
                  [&](Arc a, Arc b) { return component_[a.term] < component_[b.term]; });
        for (auto arc = lost_.begin(); arc != lost_.end();) {
            const Reversible component = component_[arc->term];
            ends_.clear();
            for (; arc != lost_.end() && component_[arc->term] == component; ++arc) {
                ends_.push_back({arc->term, true});
                if (component != kOpen) ends_.push_back({matching_.row_of(arc->column), false});
            }
            if (component == kOpen) {
                settle_open(store);
            } else {
                while (!settle_closed(store, component)) {
                }
            }
        }
        changes_.clear();
        return true;
    }

    bool explain(Explanation& why) override {
        return explain_hall_set(why, terms_.views, terms_.exceptions);
    }

    /// Its matching, which after a failure lacks some terms.
    std::vector<Atom> propose(Store& store, Random& /*random*/) override {
        std::vector<Atom> atoms;
        for (Index t = 0; t < terms_.count(); ++t) {
            const Index column = matching_.column_of(t);
            const View& term = terms_.views[t];
            if (!store.fixed(term) && column != kNone && !edges_.is_escape(column))
                atoms.push_back({term.var, Atom::Equal, *term.solve(edges_.index().value(column))});
        }
        return atoms;
    }

  private:
    static constexpr Reversible kOpen = 0;

    struct Arc {
        Index term;
        Index column;
    };

    struct End {
        Index term;
        bool is_tail;
    };

    void read_changes(Store& store) {
        lost_.clear();
        while (!changes_.empty()) {
            const auto [t, removed] = changes_.take();
            const View& term = terms_.views[t];
            if (removed != kManyValues && !terms_.excepted(term.at(removed))) {
                const Index column = edges_.index().find(term.at(removed));
                const Index edge = edges_.find(t, column);
                if (edge != kNone && !store.contains(term.var, removed))
                    lose(store, t, {column, edge});
                continue;
            }
            for (Index k = edges_.degree(t) - 1; k >= 0; --k) {
                const SparseEdges::Entry entry = edges_.columns_of(t)[k];
                const bool alive = edges_.is_escape(entry.other)
                                       ? terms_.can_escape(store, t)
                                       : store.contains(term, edges_.index().value(entry.other));
                if (!alive) lose(store, t, entry);
            }
        }
    }

    void lose(Store& store, Index t, SparseEdges::Entry entry) {
        edges_.remove(entry.edge, store.trail());
        lost_.push_back({t, entry.other});
        if (matching_.column_of(t) != entry.other) return;
        matching_.unmatch(t);
        matching_.list_as_free(entry.other);
        unmatched_.push_back(t);
    }

    bool start(Store& store) {
        TrackingList columns(edges_.column_count());
        Matcher().maximise(Metered(edges_, store.watchdog()), matching_, columns,
                           Strategy::Classic);
        for (Index t = 0; t < terms_.count(); ++t) {
            if (matching_.column_of(t) == kNone) return false;
        }
        for (Index column = 0; column < edges_.column_count(); ++column) {
            const bool usable =
                matching_.row_of(column) == kNone && !edges_.terms_of(column).empty();
            if (usable) matching_.list_as_free(column);
        }
        to_pivot_.restart_from_free_columns();
        to_pivot_.grow_fully(store.watchdog());
        std::vector<Index> closed;
        for (Index t = 0; t < terms_.count(); ++t) {
            if (!to_pivot_.has(matching_.column_of(t))) closed.push_back(matching_.column_of(t));
        }
        cut_off(store, closed, kOpen);
        changes_.clear();
        return true;
    }

    [[nodiscard]] bool leads_to_free(Index column) const {
        return matching_.row_of(column) == kNone || to_pivot_.has(column);
    }

    /// Grows the probe and, while it has done less work, the ball of the free columns. Returns
    /// where they meet, or kNone if the probe runs dry.
    Index probe_for_free(Watchdog& watchdog, std::int64_t& probe_work) {
        Index meeting = kNone;
        while (meeting == kNone && !forward_probe_.exhausted()) {
            watchdog.spend(16);
            if (!to_pivot_.exhausted() && to_pivot_.work() < probe_work + forward_probe_.work()) {
                meeting = to_pivot_.grow([&](Index c) { return forward_probe_.has(c); });
            } else {
                meeting = forward_probe_.grow([&](Index c) { return leads_to_free(c); });
            }
        }
        probe_work += forward_probe_.work();
        return meeting;
    }

    bool augment(Index root, Watchdog& watchdog) {
        to_pivot_.restart_from_free_columns();
        forward_probe_.restart();
        Index meeting = kNone;
        for (const SparseEdges::Entry entry : edges_.columns_of(root)) {
            forward_probe_.add(entry.other);
            if (leads_to_free(entry.other)) meeting = entry.other;
        }
        std::int64_t probe_work = 0;
        if (meeting == kNone) meeting = probe_for_free(watchdog, probe_work);
        if (meeting == kNone) return false;
        path_.clear();
        // One step may find several meetings; the path must leave the probe at the first of them.
        for (Index c = meeting; c != kNone; c = forward_probe_.reached_from(c)) {
            if (leads_to_free(c)) path_.clear();
            path_.push_back(c);
        }
        std::reverse(path_.begin(), path_.end());
        while (matching_.row_of(path_.back()) != kNone) {
            path_.push_back(to_pivot_.reached_from(path_.back()));
        }
        matching_.unlist(path_.back());
        Index mover = root;
        for (const Index column : path_) {
            const Index displaced = matching_.row_of(column);
            matching_.match(mover, column);
            mover = displaced;
        }
        return true;
    }

    void settle_open(Store& store) {
        to_pivot_.restart_from_free_columns();
        std::int64_t probe_work = 0;
        for (Index k = 0; k < length(ends_); ++k) {
            const Index t = ends_[k].term;
            const Index mate = matching_.column_of(t);
            if (component_[t] != kOpen || to_pivot_.has(mate)) continue;
            forward_probe_.restart_from(mate);
            if (probe_for_free(store.watchdog(), probe_work) == kNone) {
                cut_off(store, forward_probe_.members(), kOpen);
            } else if (!to_pivot_.has(mate)) {
                to_pivot_.add(mate);
            }
        }
    }

    /// Returns false if the pivot itself was cut off, so that the rest needs a new one.
    bool settle_closed(Store& store, Reversible component) {
        std::erase_if(ends_, [&](End end) { return component_[end.term] != component; });
        if (ends_.empty()) return true;
        const Index pivot = choose_pivot(store, component);
        to_pivot_.restart_from(pivot);
        from_pivot_.restart_from(pivot);
        std::int64_t tail_work = 0;
        std::int64_t head_work = 0;
        bool pivot_stays = true;
        for (Index k = 0; k < length(ends_) && pivot_stays; ++k) {
            const End end = ends_[k];
            if (component_[end.term] != component) continue;
            pivot_stays = end.is_tail ? connect(store, end.term, forward_probe_, to_pivot_,
                                                pivot == hub_ ? &to_hub_ : nullptr, tail_work)
                                      : connect(store, end.term, backward_probe_, from_pivot_,
                                                pivot == hub_ ? &from_hub_ : nullptr, head_work);
        }
        work_since_hub_ += to_pivot_.work() + from_pivot_.work();
        return pivot_stays;
    }

    /// The hub is a pivot whose two full search trees are kept. Most of their paths outlive many
    /// changes, and checking one is far cheaper than searching. They are grown again once the
    /// searches have cost as much as that does.
    Index choose_pivot(const Store& store, Reversible component) {
        const bool stale = work_since_hub_ > edges_.live_count() / 4;
        const Index hub_owner = hub_ == kNone ? kNone : matching_.row_of(hub_);
        if (!stale && hub_owner != kNone && component_[hub_owner] == component) return hub_;
        const auto arcs_both_ways = [&](End end) {
            return std::min(edges_.degree(end.term),
                            length(edges_.terms_of(matching_.column_of(end.term))));
        };
        const Index pivot = matching_.column_of(std::ranges::max(ends_, {}, arcs_both_ways).term);
        if (stale) {
            hub_ = pivot;
            work_since_hub_ = 0;
            to_hub_.restart_from(hub_);
            to_hub_.grow_fully(store.watchdog());
            from_hub_.restart_from(hub_);
            from_hub_.grow_fully(store.watchdog());
        }
        return pivot;
    }

    template <class Probe, class PivotBall>
    bool connect(Store& store, Index t, Probe& probe, PivotBall& ball, const PivotBall* tree,
                 std::int64_t& probe_work) {
        const Index mate = matching_.column_of(t);
        const auto is_connected = [&](Index c) {
            return ball.has(c) || (tree != nullptr && tree->still_leads_to(c));
        };
        if (is_connected(mate)) return true;
        probe.restart_from(mate);
        for (Index meeting = kNone; meeting == kNone;) {
            store.watchdog().spend(16);
            if (probe.exhausted() || ball.exhausted()) {
                const bool pivot_stays = probe.exhausted();
                cut_off(store, pivot_stays ? probe.members() : ball.members(), component_[t]);
                return pivot_stays;
            }
            meeting = ball.work() < probe_work + probe.work()
                          ? ball.grow([&](Index c) { return probe.has(c); })
                          : probe.grow(is_connected);
        }
        probe_work += probe.work();
        if (!ball.has(mate)) ball.add(mate);
        return true;
    }

    /// The owners of `columns` form a part of `component` that no cycle leaves. Gives them new
    /// components, and removes the arcs that now lie between two.
    void cut_off(Store& store, std::span<const Index> columns, Reversible component) {
        part_.clear();
        for (const Index column : columns) {
            const Index t = matching_.row_of(column);
            if (component_[t] != component) continue;
            vertex_of_[t] = length(part_);
            part_.push_back(t);
        }
        label_part(store);
        for (const Index t : part_) {
            vertex_of_[t] = kNone;
            for (Index k = edges_.degree(t) - 1; k >= 0; --k) {
                const SparseEdges::Entry entry = edges_.columns_of(t)[k];
                const Index head = matching_.row_of(entry.other);
                if (component_[head] == component_[t]) continue;
                prune(store, {t, entry.other}, entry.edge);
                ends_.push_back({head, false});
            }
            if (length(part_) == terms_.count()) continue;  // no arc comes from outside
            const Index mate = matching_.column_of(t);
            for (Index k = length(edges_.terms_of(mate)) - 1; k >= 0; --k) {
                const SparseEdges::Entry entry = edges_.terms_of(mate)[k];
                if (component_[entry.other] == component_[t]) continue;
                prune(store, {entry.other, mate}, entry.edge);
                ends_.push_back({entry.other, true});
            }
        }
    }

    void label_part(Store& store) {
        part_arcs_.clear();
        for (const Index t : part_) {
            store.watchdog().spend(std::int64_t{8} * edges_.degree(t));
            for (const SparseEdges::Entry entry : edges_.columns_of(t)) {
                const Vertex head = vertex_of_[matching_.row_of(entry.other)];
                if (head != kNone) part_arcs_.add(head);
            }
            part_arcs_.end_row();
        }
        unvisited_.reset(length(part_));
        tarjan_.reset(length(part_), &store.watchdog());
        tarjan_.explore_all(part_arcs_, unvisited_, Strategy::Classic);
        for (Vertex v = 0; v < length(part_); ++v) {
            store.trail().set(component_[part_[v]], last_label_ + 1 + tarjan_.components().of(v));
        }
        last_label_ += tarjan_.components().count();
    }

    /// The term keeps its mate, so this cannot fail.
    void prune(Store& store, Arc arc, Index edge) {
        edges_.remove(edge, store.trail());
        store.remove(terms_.views[arc.term], edges_.index().value(arc.column));
    }

    DistinctTerms terms_;
    std::shared_ptr<SparseEdges> shared_edges_;  // forward checking reads them too
    SparseEdges& edges_;
    Inbox changes_;
    SparseMatching matching_;
    std::vector<Index> unmatched_;
    std::vector<Reversible> component_;
    Reversible last_label_ = kOpen;
    Index hub_ = kNone;
    std::int64_t work_since_hub_ = 0;
    bool started_ = false;

    // Working memory.
    std::vector<Arc> lost_;
    std::vector<End> ends_;
    std::vector<Index> path_;
    std::vector<Index> part_;
    std::vector<Vertex> vertex_of_;
    Ball<false> forward_probe_;
    Ball<true> backward_probe_;
    Ball<true> to_pivot_;
    Ball<false> from_pivot_;
    Ball<true> to_hub_;
    Ball<false> from_hub_;
    AdjacencyLists part_arcs_;
    TrackingList unvisited_;
    Tarjan<AdjacencyLists> tarjan_;
};

}  // namespace bimodal::detail
