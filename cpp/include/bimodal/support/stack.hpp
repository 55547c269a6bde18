// A stack for the hottest pushes and pops.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <new>
#include <type_traits>

namespace bimodal::detail {

/// Unlike std::vector it always inlines a push, and grows by realloc, which remaps a large block
/// instead of holding two copies of it.
template <class T>
    requires std::is_trivially_copyable_v<T>
class Stack {
  public:
    Stack() = default;
    Stack(const Stack&) = delete;
    Stack& operator=(const Stack&) = delete;
    ~Stack() { std::free(bottom_); }

    [[nodiscard]] std::size_t size() const { return static_cast<std::size_t>(top_ - bottom_); }
    [[nodiscard]] bool empty() const { return top_ == bottom_; }
    [[nodiscard]] T* begin() const { return bottom_; }
    [[nodiscard]] T* end() const { return top_; }
    [[nodiscard]] T& operator[](std::ptrdiff_t index) const { return bottom_[index]; }
    [[nodiscard]] T& back() const { return top_[-1]; }
    void clear() { top_ = bottom_; }

    [[gnu::always_inline]] void push(const T& item) {
        if (top_ == limit_) [[unlikely]]
            grow();
        *top_++ = item;
    }

    void truncate(std::size_t size) { top_ = bottom_ + size; }
    T pop() { return *--top_; }

    /// Pops down to `size` items, showing each to `visit`.
    template <class Visit>
    void unwind(std::size_t size, Visit visit) {
        T* const floor = bottom_ + size;
        for (const T* item = top_; item != floor;) visit(*--item);
        top_ = floor;
    }

  private:
    [[gnu::noinline, gnu::cold]] void grow() {
        const std::size_t used = size();
        const std::size_t capacity = 2 * used + 32;
        void* block = std::realloc(bottom_, capacity * sizeof(T));
        if (block == nullptr) throw std::bad_alloc();
        bottom_ = static_cast<T*>(block);
        top_ = bottom_ + used;
        limit_ = bottom_ + capacity;
    }

    T* bottom_ = nullptr;
    T* top_ = nullptr;
    T* limit_ = nullptr;
};

}  // namespace bimodal::detail
