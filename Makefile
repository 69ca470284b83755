# `make demo`, `make test` and `make test-cuda` set up their own environment in .venv.
# `make build`, `make lint` and `make format` use the tools on PATH.
PYTHON ?= python3
CXX_FILES = $(shell find openmmapi platforms serialization tests/support/*_host \
	-name '*.h' -o -name '*.cpp' -o -name '*.cc')

SOURCES = $(shell find cmake openmmapi platforms serialization swig openmm_dreiding -type f \
	-not -path '*/_lib/*' -not -name '*.pyc') CMakeLists.txt setup.py pyproject.toml
VENV = .venv/bin
# glibc then fills new memory with huge numbers, so a read of unset memory fails every time.
POISONED_HEAP = MALLOC_PERTURB_=128 GLIBC_TUNABLES=glibc.malloc.tcache_count=0

.PHONY: demo test test-cuda build lint format

demo: .venv/installed
	$(VENV)/python examples/methanol.py build/methanol
	$(VENV)/openmm-dreiding run build/methanol/in.methanol --output build/methanol --overwrite

test: .venv/installed .venv/tools
	$(POISONED_HEAP) $(VENV)/pytest --numprocesses 2 --dist loadfile

# The CUDA cases, executed on the host by a stand-in driver. `make test` has NVIDIA's compiler check.
test-cuda: .venv/installed .venv/tools
	@$(POISONED_HEAP) $(VENV)/python tests/support/cuda_host $(VENV)/pytest --numprocesses 2 \
		-k "cuda and not test_cuda_compiles"

$(VENV)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: $(SOURCES) | $(VENV)/pip
	@echo "Building the plugin, which takes a few minutes."
	$(VENV)/pip install --quiet .
	touch $@

# The extras alone: installing ".[test,lint]" would build the plugin again.
.venv/tools: pyproject.toml | $(VENV)/pip
	$(VENV)/python -c "import tomllib; \
		extras = tomllib.load(open('pyproject.toml', 'rb'))['project']['optional-dependencies']; \
		print(*extras['test'], *extras['lint'], sep='\n')" > $@.txt
	$(VENV)/pip install --quiet --requirement $@.txt
	touch $@

build:
	@test -f build/dev/build.ninja || cmake -S . -B build/dev -G Ninja -DDREIDING_WERROR=ON \
		-DPython_EXECUTABLE="$$(command -v $(PYTHON))"
	@cmake --build build/dev --parallel 2

lint:
	ruff check .
	ruff format --check .
	mypy
	lint-imports --no-cache
	@clang-format --dry-run --Werror $(CXX_FILES)

format:
	ruff check --fix-only .
	ruff format .
	PYTHONPATH=. $(PYTHON) docs/tables.py
	@clang-format -i $(CXX_FILES)
