# `make demo` and `make test` set up all they need, in .venv and build.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export PATH := $(BIN):$(PATH)
# Ninja cannot use make's job server, and would say so.
unexport MAKEFLAGS

# Python compiles a module when it is first imported, and most installed ones never are.
PIP := $(BIN)/python -m pip install --disable-pip-version-check --no-compile
CPP_FILES := $(shell find cpp tests benchmarks examples -name '*.[chi]pp')
CHECK_FLAGS := -std=c++20 -Wall -Wextra -Icpp/include -DBIMODAL_VERSION='"0"'
SOURCES := $(shell find cpp minizinc -type f) CMakeLists.txt pyproject.toml

.PHONY: demo test test-cpp test-clang test-python cross sanitize sanitize-address sanitize-thread
.PHONY: random-models check-learning fuzz lint format docs bench bench-quick clean

demo: $(VENV)/.bimodal
	$(BIN)/bimodal queens 1000

test: test-cpp test-python

test-python: $(VENV)/.extra-test
	$(BIN)/pytest $(PYTEST_FLAGS)

# $(call cpp_tests,build folder,CMake flags)
define cpp_tests
	cmake -S . -B $(1) -G Ninja --log-level=WARNING -DBIMODAL_TESTS=ON $(2) \
		-DDOCTEST_DIR=$(abspath build/doctest/usr/include)
	cmake --build $(1)
	ctest --test-dir $(1) --output-on-failure -j 2
endef

test-cpp: $(VENV)/.tools build/doctest
	$(call cpp_tests,build/tests)

comma := ,
test-clang: $(VENV)/.tools build/doctest
	$(call cpp_tests,build/clang,-DCMAKE_CXX_COMPILER=clang++ -DBIMODAL_SANITIZE=address$(comma)undefined)
	clang++ $(CHECK_FLAGS) -fsyntax-only -DBIMODAL_STANDARD_CPP -include bimodal/bimodal.hpp cpp/src/fzn_main.cpp

# These only compile and link.
cross: build/cross/aarch64-linux-gnu build/cross/x86_64-windows-gnu

build/cross/%: $(SOURCES) | $(VENV)/.tools
	$(PIP) --quiet ziglang
	@mkdir -p $(@D)
	python -m ziglang c++ -target $* $(CHECK_FLAGS) -O0 -g0 cpp/src/fzn_main.cpp -o $@

sanitize: sanitize-address sanitize-thread

sanitize-address: $(VENV)/.tools build/doctest
	$(call cpp_tests,build/asan,-DBIMODAL_SANITIZE=address$(comma)undefined)

sanitize-thread: $(VENV)/.tools build/doctest
	$(call cpp_tests,build/tsan,-DBIMODAL_SANITIZE=thread -DBIMODAL_SUITES=parallel)

MODELS ?= 1000000
random-models: test-cpp
	BIMODAL_RANDOM_MODELS=$(MODELS) build/tests/tests/cpp/bimodal_tests --test-case='random models*'

CHECK_SECONDS ?= 5
check-learning: test-cpp
	cmake --build build/tests --target check_learning
	build/tests/tests/cpp/check_learning $(CHECK_SECONDS) $(FILES)

FUZZ_SECONDS ?= 60
fuzz: build/fuzz_flatzinc
	mkdir -p build/fuzz-corpus
	$< -max_total_time=$(FUZZ_SECONDS) -timeout=20 -malloc_limit_mb=4096 -rss_limit_mb=8192 \
		-artifact_prefix=build/ build/fuzz-corpus tests/flatzinc

build/fuzz_flatzinc: tests/cpp/fuzz_flatzinc.cpp $(SOURCES)
	@mkdir -p build
	clang++ -std=c++20 -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
		-D_GLIBCXX_ASSERTIONS -Icpp/include $< -o $@

lint: $(VENV)/.extra-lint build/doctest
	ruff check .
	ruff format --check .
	mypy
	clang-format --dry-run --Werror $(CPP_FILES)
	scripts/tidy

format: $(VENV)/.extra-lint
	ruff check --fix .
	ruff format .
	clang-format -i $(CPP_FILES)

docs: $(VENV)/.extra-docs
	sphinx-build --quiet --fresh-env --fail-on-warning --conf-dir docs/site \
		--doctree-dir build/doctrees . build/docs

bench: $(VENV)/.extra-bench
	$(BIN)/python -m benchmarks $(BENCH_FLAGS)

bench-quick: $(VENV)/.extra-bench
	$(BIN)/python -m benchmarks --quick $(BENCH_FLAGS)

clean:
	rm -rf build dist $(VENV)

$(VENV)/.tools:
	$(PYTHON) -m venv $(VENV)
	$(PIP) --quiet cmake ninja 'scikit-build-core>=0.11' 'pybind11>=3'
	touch $@

$(VENV)/.bimodal: $(VENV)/.tools $(SOURCES)
	@echo "Compiling Bimodal; the first time takes a few minutes."
	@rm -f $@
	@# Only a verbose pip passes on the build's progress; all else that it says goes to the log.
	@mkdir -p build
	@($(PIP) --verbose --no-build-isolation \
		-Cbuild-dir=build/python --editable . 2>&1 && touch $@) | tee build/install.log | \
		grep --line-buffered -o '\[[0-9]*/[0-9]*\] .*' || true
	@[ -e $@ ] || { cat build/install.log; exit 1; }

$(VENV)/.extra-%: pyproject.toml | $(VENV)/.bimodal
	$(PIP) --quiet --no-build-isolation -Cbuild-dir=build/python --editable '.[$*]'
	touch $@

# Two installs must not build in one folder at once.
$(VENV)/.extra-lint: | $(VENV)/.extra-test

build/doctest:
	scripts/get-doctest $@
