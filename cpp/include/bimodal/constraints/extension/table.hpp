// The terms form one of the listed rows: compact-table (Demeulenaere et al., CP 2016).
#pragma once

#include <algorithm>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "bimodal/constraints/extension/element.hpp"
#include "bimodal/engine/index_set.hpp"

namespace bimodal::detail {

/// One column of a table, shared by all the constraints that use the table.
class TableColumn : public RankedValues {
  public:
    TableColumn(std::span<const Value> entries, Watchdog& watchdog)
        : RankedValues(entries, watchdog), word_count_(words_for(length(entries))) {
        // A bitset for each of very many values would take memory by the square of the rows.
        if (length(distinct) > kMaxBitsets) return;
        bitsets_.resize(distinct.size() * word_count_);
        for (Index row = 0; row < length(ranks); ++row) {
            watchdog.spend(2);
            bitsets_[(std::size_t{1} * ranks[row] * word_count_) + word_of(row)] |= bit_of(row);
        }
    }

    [[nodiscard]] bool has_bitsets() const { return !bitsets_.empty(); }

    [[nodiscard]] const Word* rows_with(Index rank) const {
        return &bitsets_[std::size_t{1} * rank * word_count_];
    }

  private:
    static constexpr Index kMaxBitsets = 512;

    Index word_count_;
    std::vector<Word> bitsets_;
};

using TableColumns = std::vector<TableColumn>;

/// There is a row, and each term's domain is already within its column's values.
class Table final : public Propagator {
  public:
    static constexpr Priority kPriority = Priority::Linear;
    static constexpr bool kIdempotent = true;

    Table(Views terms, std::shared_ptr<const TableColumns> columns)
        : terms_(std::move(terms)),
          columns_(std::move(columns)),
          rows_(length(columns_->front().ranks), true),
          live_words_(rows_.word_count()),
          known_size_(terms_.size(), 0),
          last_support_(terms_.size()) {
        for (Index t = 0; t < length(terms_); ++t)
            last_support_[t].resize(column(t).distinct.size());
    }

    void subscribe(Subscription& subscription) override {
        subscription.watch(terms_, Event::Change);
    }

    bool propagate(Store& store) override {
        Index changed_count = 0;
        Index changed = kNone;
        for (Index t = 0; t < length(terms_); ++t) {
            const auto size = static_cast<Reversible>(store.size(terms_[t]));
            if (size == known_size_[t]) continue;
            changed_count += known_size_[t] == 0 ? 2 : 1;
            changed = t;
            store.trail().set(known_size_[t], size);
            drop_rows(store, t);
            if (live_words_.size() == 0) return false;
        }
        for (Index t = 0; t < length(terms_) && changed_count > 0; ++t) {
            // A term that alone has changed kept the supports of its other values.
            if (store.fixed(terms_[t]) || (changed_count == 1 && t == changed)) continue;
            const bool current = static_cast<Size>(known_size_[t]) == store.size(terms_[t]);
            if (!drop_values(store, t)) return false;
            const auto size = static_cast<Reversible>(store.size(terms_[t]));
            if (current && size != known_size_[t]) store.trail().set(known_size_[t], size);
        }
        if (store.log() != nullptr && store.trail().depth() == 0) root_rows_ = rows_;
        return true;
    }

    /// Each row must lose an entry. The subject goes first, as what is assumed of it is free, and
    /// then the smaller domains, which rule out the most.
    bool explain(Explanation& why) override {
        std::vector<std::pair<Size, Index>> order;
        order.reserve(terms_.size());
        for (Index t = 0; t < length(terms_); ++t)
            order.emplace_back(terms_[t].var == why.subject() ? 0 : why.size(terms_[t]), t);
        std::ranges::sort(order);
        std::vector<Index> rows;
        root_rows_.for_each([&](Index row) { rows.push_back(row); });
        std::vector<Value> gone;
        for (const auto& [size, t] : order) {
            if (rows.empty()) break;
            if (size == why.root_size(terms_[t])) continue;
            const View& term = terms_[t];
            const TableColumn& entries = column(t);
            enum Verdict : std::uint8_t { Unknown, Present, Absent };
            std::vector<Verdict> verdicts(entries.distinct.size());
            why.now().watchdog().spend(length(rows));
            gone.clear();
            std::erase_if(rows, [&](Index row) {
                Verdict& verdict = verdicts[entries.ranks[row]];
                if (verdict != Unknown) return verdict == Absent;
                const Value value = entries.distinct[entries.ranks[row]];
                verdict = why.contains(term, value) ? Present : Absent;
                if (verdict == Absent) gone.push_back(value);
                return verdict == Absent;
            });
            why.need_absent(terms_[t], gone);
        }
        return rows.empty();
    }

  private:
    [[nodiscard]] const TableColumn& column(Index t) const { return (*columns_)[t]; }

    /// Keeps the rows whose entry the term still has.
    void drop_rows(Store& store, Index t) {
        const TableColumn& entries = column(t);
        bitsets_.clear();
        if (entries.has_bitsets()) {
            store.for_each_value(terms_[t], [&](Value v) {
                bitsets_.push_back(entries.rows_with(entries.rank_of(v)));
            });
        }
        store.watchdog().spend(std::int64_t{live_words_.size()} * (length(bitsets_) + 16));
        for (Index k = live_words_.size() - 1; k >= 0; --k) {
            const Index index = live_words_.members()[k];
            Word kept = 0;
            for (const Word* bitset : bitsets_) kept |= bitset[index];
            for (const Index row :
                 Bits(bitsets_.empty() ? rows_.word(index) : 0, index * kWordBits)) {
                if (store.contains(terms_[t], entries.distinct[entries.ranks[row]]))
                    kept |= bit_of(row);
            }
            kept &= rows_.word(index);
            if (kept == rows_.word(index)) continue;
            store.trail().set(rows_.word(index), kept);
            if (kept == 0) live_words_.remove(index, store.trail());
        }
    }

    bool drop_values(Store& store, Index t) {
        const TableColumn& entries = column(t);
        std::vector<Index>& last_support = last_support_[t];
        if (!entries.has_bitsets()) {
            rows_.for_each([&](Index row) { last_support[entries.ranks[row]] = row; });
            return store.remove_if(terms_[t], [&](Value value) {
                const Index rank = entries.rank_of(value);
                return !rows_.test(last_support[rank]) || entries.ranks[last_support[rank]] != rank;
            });
        }
        return store.remove_if(terms_[t], [&](Value value) {
            const Index rank = entries.rank_of(value);
            const Word* bitset = entries.rows_with(rank);
            const auto supports = [&](Index index) {
                return (bitset[index] & rows_.word(index)) != 0;
            };
            if (supports(last_support[rank])) return false;
            const auto live = live_words_.members();
            const auto found = std::ranges::find_if(live, supports);
            if (found != live.end()) last_support[rank] = *found;
            return found == live.end();
        });
    }

    Views terms_;
    std::shared_ptr<const TableColumns> columns_;
    BitArray rows_;
    BitArray root_rows_;  // with learning on
    IndexSet live_words_;
    std::vector<Reversible> known_size_;            // 0 before the first run
    std::vector<std::vector<Index>> last_support_;  // a word of rows, or a row without bitsets
    std::vector<const Word*> bitsets_;
};

}  // namespace bimodal::detail
