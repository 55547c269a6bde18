// fzn-bimodal: the FlatZinc solver that MiniZinc runs.
#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <sstream>

#include <filesystem>
#include <iostream>
#include <memory>
#include <new>
#include <string>
#include <string_view>
#include <system_error>
#include <vector>

#include "bimodal/definitions.hpp"
#include "bimodal/flatzinc/driver.hpp"

namespace {

using bimodal::detail::flatzinc::Flags;

constexpr std::size_t kMaxFileBytes = std::size_t{4} << 30;
constexpr const char* kUsage = R"(usage: fzn-bimodal [options] FILE     (- reads standard input)
  -a        all solutions, or every improving one
  -n COUNT  stop after this many solutions; 0 means all
  -i        print each improving solution
  -f        free search: the solver's own search takes turns with the annotated one
  -s        print statistics
  -v        log progress on standard error
  -p COUNT  threads
  -r SEED   random seed
  -t MS     time limit, in milliseconds
  --learn, --no-learn   always or never learn clauses; by default the solver decides
  --methods A,B,...     the methods that may run; by default all
  --help, --version
)";

std::atomic<bool> stop_requested = false;

void request_stop(int /*signal*/) { stop_requested = true; }

[[noreturn]] void refuse_number(std::string_view flag, std::string_view digits) {
    throw std::invalid_argument(std::string(flag) + " takes a whole number, not '" +
                                std::string(digits) + "'");
}

/// Any whole number will do. One that is too long wraps round if it is a seed, or else saturates.
std::int64_t signed_number_after(std::string_view flag, const char* text) {
    const std::string_view given = text == nullptr ? "" : text;
    const bool negative = given.starts_with('-');
    const std::string_view digits = given.substr(negative || given.starts_with('+') ? 1 : 0);
    if (digits.empty() || digits.find_first_not_of("0123456789") != std::string_view::npos)
        refuse_number(flag, given);
    std::uint64_t size = 0;
    for (const char digit : digits) {
        size = flag != "-r" && size > bimodal::kMaxValue / 10 - 1 ? bimodal::kMaxValue
                                                                  : 10 * size + (digit - '0');
    }
    return static_cast<std::int64_t>(negative ? 0 - size : size);
}

std::int64_t number_after(std::string_view flag, const char* text) {
    const std::int64_t number = signed_number_after(flag, text);
    if (number < 0) refuse_number(flag, text);
    return number;
}

std::vector<std::string> names_after(std::string_view flag, const char* text) {
    if (text == nullptr)
        throw std::invalid_argument(std::string(flag) + " takes names, with commas between");
    std::vector<std::string> names;
    std::istringstream list(text);
    for (std::string name; std::getline(list >> std::ws, name, ',');) names.push_back(name);
    return names;
}

/// Returns the file's name. The arguments end with a null.
std::string read_flags(char** argument, Flags& flags) {
    std::string file;
    for (; *argument != nullptr; ++argument) {
        const std::string_view word = *argument;
        if (word == "-a") {
            flags.all = true;
        } else if (word == "-i") {
            flags.intermediate = true;
        } else if (word == "-f") {
            flags.free_search = true;
        } else if (word == "-s") {
            flags.statistics = true;
        } else if (word == "-v") {
            flags.verbose = true;
        } else if (word == "--learn" || word == "--no-learn") {
            flags.learn = word == "--learn";
        } else if (word == "--methods") {
            flags.methods = names_after(word, *++argument);
            if (flags.methods->empty()) flags.methods.reset();  // as the MiniZinc IDE says "all"
        } else if (word == "-n") {
            flags.solution_limit = number_after(word, *++argument);
        } else if (word == "-r") {
            flags.seed = signed_number_after(word, *++argument);
        } else if (word == "-p") {
            const std::int64_t workers = number_after(word, *++argument);
            bimodal::detail::check_limit(workers, bimodal::detail::kMaxWorkers, "threads");
            flags.workers = std::max(static_cast<int>(workers), 1);
        } else if (word == "-t") {
            // MiniZinc passes 0 or less when flattening has used the time up.
            flags.time_limit = static_cast<double>(signed_number_after(word, *++argument)) / 1000;
        } else if (file.empty() && (word == "-" || !word.starts_with('-'))) {
            file = word;
        } else {
            throw std::invalid_argument("unexpected argument '" + std::string(word) +
                                        "'; try --help");
        }
    }
    if (file.empty()) throw std::invalid_argument("no FlatZinc file was given; try --help");
    return file;
}

std::string read_file(const std::string& name) {
    std::string text;
    std::error_code has_no_size;
    if (const auto size = std::filesystem::file_size(name, has_no_size); !has_no_size) {
        bimodal::detail::check_limit(size, kMaxFileBytes, "bytes in the file");
        text.reserve(size);
    }
    const auto close = [](std::FILE* file) { static_cast<void>(std::fclose(file)); };
    const std::unique_ptr<std::FILE, decltype(close)> file(
        name == "-" ? stdin : std::fopen(name.c_str(), "rb"));
    std::vector<char> block(1 << 16);
    while (file && std::feof(file.get()) == 0 && std::ferror(file.get()) == 0) {
        text.append(block.data(), std::fread(block.data(), 1, block.size(), file.get()));
        bimodal::detail::check_limit(text.size(), kMaxFileBytes, "bytes in the file");
    }
    if (!file || std::ferror(file.get()) != 0)
        throw std::system_error(errno, std::generic_category(), "cannot read " + name);
    return text;
}

int fail(const char* message) {
    std::cerr << "fzn-bimodal: " << message << '\n';
    std::cout << "=====ERROR=====\n";
    return 1;
}

}  // namespace

int main(int count, char** arguments) try {
    const std::string_view first = count > 1 ? arguments[1] : "";
    if (first == "--help" || first == "-h" || first == "--version") {
        std::cout << (first == "--version" ? "fzn-bimodal " BIMODAL_VERSION "\n" : kUsage);
        return 0;
    }
    std::ios::sync_with_stdio(false);
    Flags flags;
    const std::string text = read_file(read_flags(arguments + 1, flags));
    flags.should_stop = [] { return stop_requested.load(); };
    for (const int signal : {SIGINT, SIGTERM}) static_cast<void>(std::signal(signal, request_stop));
    bimodal::detail::flatzinc::Driver driver(flags, std::cout, std::cerr);
    driver.solve(text);
    std::_Exit(std::cout ? 0 : 1);  // freeing a large model would only keep MiniZinc waiting
} catch (const std::bad_alloc&) {
    return fail("out of memory");
} catch (const std::exception& error) {
    return fail(error.what());
}
