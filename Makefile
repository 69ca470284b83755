# `make demo` and `make test` set up their own environment in .venv.
# `make build`, `make lint` and `make format` use the tools on PATH.
PYTHON ?= python3
CXX_FILES = $(shell find openmmapi platforms serialization -name '*.h' -o -name '*.cpp' -o -name '*.cc')

.PHONY: build lint format

build:
	@test -f build/dev/build.ninja || cmake -S . -B build/dev -G Ninja -DDREIDING_WERROR=ON \
		-DPython_EXECUTABLE="$$(command -v $(PYTHON))"
	@cmake --build build/dev --parallel 2

lint:
	ruff check .
	ruff format --check .
	mypy
	@clang-format --dry-run --Werror $(CXX_FILES)

format:
	ruff check --fix-only .
	ruff format .
	@clang-format -i $(CXX_FILES)
