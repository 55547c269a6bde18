// Zeroed words that start on a cache line, so that no vector load straddles two.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <memory>
#include <new>

#include "bimodal/support/bits.hpp"

namespace bimodal::detail {

class AlignedWords {
  public:
    AlignedWords() = default;

    explicit AlignedWords(std::size_t count) {
        std::size_t bytes = count * sizeof(Word) + kLineBytes;
        block_.reset(std::calloc(bytes, 1));
        void* start = block_.get();
        if (start == nullptr) throw std::bad_alloc();
        words_ = static_cast<Word*>(std::align(kLineBytes, count * sizeof(Word), start, bytes));
    }

    [[nodiscard]] Word* data() const { return words_; }
    Word& operator[](std::ptrdiff_t index) const { return words_[index]; }

  private:
    static constexpr std::size_t kLineBytes = 64;
    struct Free {
        void operator()(void* block) const { std::free(block); }
    };

    std::unique_ptr<void, Free> block_;
    Word* words_ = nullptr;
};

}  // namespace bimodal::detail
