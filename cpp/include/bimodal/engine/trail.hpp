// The log of changes that backtracking undoes.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "bimodal/engine/variable.hpp"
#include "bimodal/engine/view.hpp"
#include "bimodal/support/stack.hpp"

namespace bimodal::detail {

/// Keeps a compact log of its own, and puts one entry on the trail for each batch of changes.
class Undoable {
  public:
    virtual ~Undoable() = default;
    virtual void undo() = 0;
};

/// A number that is changed only through `Trail::set`.
using Reversible = std::int64_t;

class Trail {
  public:
    void attach(Variable* variables, Size* sizes) {
        variables_ = variables;
        sizes_ = sizes;
    }

    /// Changes made at depth 0 are final.
    [[nodiscard]] Index depth() const { return depth_; }

    void set(Word& slot, Word value) {
        words_.push({&slot, slot});
        slot = value;
    }

    void set(Reversible& slot, Reversible value) {
        set(reinterpret_cast<Word&>(slot), static_cast<Word>(value));
    }

    /// Clears `count` words that are all ones and lie `stride` apart, for one entry.
    void clear_full_words(Word* first, Index count, Index stride) {
        if (depth_ > 0) {
            record(full_words_);
            full_words_.runs.push({first, count, stride});
        }
        for (Index k = 0; k < count; ++k) first[std::ptrdiff_t{k} * stride] = 0;
    }

    /// Saves a variable once a level, so that bounds which creep do not fill the memory.
    void save(VarId x, Variable& variable) {
        if (variable.saved_at_depth == depth_) return;
        snapshots_.push(
            {x, variable.saved_at_depth, variable.min, variable.max, variable.bits, sizes_[x]});
        variable.saved_at_depth = depth_;
    }

    void record(Undoable& owner) { batches_.push({&owner, mark()}); }

    void push_level() {
        if (depth_++ == 0) {
            words_.clear();
            batches_.clear();
        }
        levels_.push({mark(), batches_.size()});
    }

    void pop_level() {
        const Level level = levels_.pop();
        --depth_;
        // A batch undoes relative changes, so it must meet the state that it left.
        while (batches_.size() > level.batches) {
            const Batch batch = batches_.pop();
            rewind(batch.mark);
            batch.owner->undo();
        }
        rewind(level.mark);
    }

  private:
    struct SavedWord {
        Word* slot;
        Word value;
    };
    struct FullWords final : Undoable {
        struct Run {
            Word* first;
            Index count;
            Index stride;
        };

        void undo() override {
            const Run run = runs.pop();
            for (Index k = 0; k < run.count; ++k)
                run.first[std::ptrdiff_t{k} * run.stride] = kAllBits;
        }

        Stack<Run> runs;
    };

    struct Snapshot {
        VarId x;
        Index saved_at_depth;
        Value min;
        Value max;
        Word bits;
        Size size;
    };
    struct Mark {
        std::size_t words;
        std::size_t snapshots;
    };
    struct Batch {
        Undoable* owner;
        Mark mark;
    };
    struct Level {
        Mark mark;
        std::size_t batches;
    };

    [[nodiscard]] Mark mark() const { return {words_.size(), snapshots_.size()}; }

    void rewind(Mark mark) {
        words_.unwind(mark.words, [](const SavedWord& saved) { *saved.slot = saved.value; });
        snapshots_.unwind(mark.snapshots, [this](const Snapshot& saved) {
            Variable& variable = variables_[saved.x];
            variable.min = saved.min;
            variable.max = saved.max;
            variable.bits = saved.bits;
            variable.saved_at_depth = saved.saved_at_depth;
            sizes_[saved.x] = saved.size;
        });
    }

    Stack<SavedWord> words_;
    FullWords full_words_;
    Stack<Snapshot> snapshots_;
    Stack<Batch> batches_;
    Stack<Level> levels_;
    Variable* variables_ = nullptr;
    Size* sizes_ = nullptr;
    Index depth_ = 0;
};

}  // namespace bimodal::detail
