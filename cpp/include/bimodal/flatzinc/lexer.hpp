// Splits FlatZinc text into tokens.
#pragma once

#include <algorithm>
#include <charconv>
#include <cstddef>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>

#include "bimodal/support/integers.hpp"

namespace bimodal::detail::flatzinc {

/// Its message starts with the line and column.
struct SyntaxError : std::runtime_error {
    using std::runtime_error::runtime_error;
};

struct Token {
    enum Kind : std::uint8_t { End, Name, Integer, Float, String, Symbol };

    Kind kind = End;
    std::string_view text;
    Value value = 0;
};

class Lexer {
  public:
    explicit Lexer(std::string_view text) : text_(text) {
        if (text_.starts_with("\xEF\xBB\xBF")) text_.remove_prefix(3);
        if (text_.starts_with("\xFF\xFE") || text_.starts_with("\xFE\xFF")) {
            fail_at(text_, "the file is in UTF-16; FlatZinc must be saved as UTF-8");
        }
        take();
    }

    [[nodiscard]] const Token& peek() const { return token_; }

    Token take() {
        skip_blanks();
        return std::exchange(token_, scan());
    }

    bool accept(std::string_view text) {
        if (token_.text != text) return false;
        take();
        return true;
    }

    void expect(std::string_view text) {
        if (!accept(text)) fail_expecting("'" + std::string(text) + "'");
    }

    [[noreturn]] void fail_expecting(const std::string& wanted) const {
        const bool ended = token_.kind == Token::End;
        fail_at(token_.text, "expected " + wanted + ", found " +
                                 (ended ? "the end of the file" : quoted(token_.text)));
    }

    /// `place` is a part of the text. Lines are counted only now, since errors are rare.
    [[noreturn]] void fail_at(std::string_view place, const std::string& message) const {
        const std::string_view before = text_.substr(0, place.data() - text_.data());
        const std::size_t column = before.size() - before.rfind('\n');
        throw SyntaxError("line " + std::to_string(std::ranges::count(before, '\n') + 1) +
                          ", column " + std::to_string(column) + ": " + message);
    }

    static std::string quoted(std::string_view text) {
        std::string shown(text.substr(0, 80));
        std::ranges::replace_if(shown, [](char c) { return c < ' ' || c > '~'; }, '?');
        return "'" + shown + "'";
    }

  private:
    static bool is_digit(char c) { return c >= '0' && c <= '9'; }
    static bool is_letter(char c) {
        return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_';
    }

    [[nodiscard]] char at(std::size_t position) const {
        return position < text_.size() ? text_[position] : '\0';
    }

    void skip_blanks() {
        for (char c = at(position_); c == ' ' || c == '%' || (c >= '\t' && c <= '\r');
             c = at(position_)) {
            position_ = c == '%' ? std::min(text_.find_first_of("\r\n", position_), text_.size())
                                 : position_ + 1;
        }
    }

    Token cut(Token::Kind kind, std::size_t end, Value value = 0) {
        const std::size_t start = std::exchange(position_, end);
        return {kind, text_.substr(start, end - start), value};
    }

    Token scan() {
        if (position_ == text_.size()) return cut(Token::End, position_);
        const char first = at(position_);
        std::size_t end = position_ + 1;
        // MiniZinc writes an open end of a set like this. No variable can lie beyond the limit.
        for (const std::string_view name : {"infinity", "+infinity", "-infinity"}) {
            if (first != name[0] || !text_.substr(position_).starts_with(name)) continue;
            const std::size_t after = position_ + name.size();
            if (!is_letter(at(after)) && !is_digit(at(after)))
                return cut(Token::Integer, after, first == '-' ? -kMaxValue : kMaxValue);
        }
        if (is_letter(first)) {
            while (is_letter(at(end)) || is_digit(at(end))) ++end;
            return cut(Token::Name, end);
        }
        if (is_digit(first) || ((first == '-' || first == '+') && is_digit(at(end))))
            return scan_number();
        if (first == '"') {
            for (; at(end) != '"'; end += at(end) == '\\' ? 2 : 1) {
                if (end >= text_.size()) fail_at(text_.substr(position_), "this string never ends");
            }
            return cut(Token::String, end + 1);
        }
        return cut(Token::Symbol,
                   (first == ':' || first == '.') && at(end) == first ? end + 1 : end);
    }

    Token scan_number() {
        std::size_t digits = is_digit(at(position_)) ? position_ : position_ + 1;
        const int base = at(digits) != '0'       ? 10
                         : at(digits + 1) == 'x' ? 16
                         : at(digits + 1) == 'o' ? 8
                                                 : 10;
        digits += base == 10 ? 0 : 2;
        std::uint64_t size = 0;
        const auto [stop, error] =
            std::from_chars(text_.data() + digits, text_.data() + text_.size(), size, base);
        auto end = static_cast<std::size_t>(stop - text_.data());
        const auto exponent = [&](std::size_t k) { return at(k) == 'e' || at(k) == 'E'; };
        if (base == 10 && ((at(end) == '.' && is_digit(at(end + 1))) || exponent(end))) {
            do {
                ++end;
            } while (is_digit(at(end)) || exponent(end) ||
                     (exponent(end - 1) && (at(end) == '-' || at(end) == '+')));
            return cut(Token::Float, end);
        }
        if (error != std::errc() || size > static_cast<std::uint64_t>(kMaxValue)) {
            fail_at(
                text_.substr(position_),
                "this is not an integer within the 64-bit limit of +-" + std::to_string(kMaxValue));
        }
        return cut(Token::Integer, end, static_cast<Value>(size) * (at(position_) == '-' ? -1 : 1));
    }

    std::string_view text_;
    std::size_t position_ = 0;
    Token token_;
};

}  // namespace bimodal::detail::flatzinc
