# `make run` starts the app and `make test` runs the tests. Each installs what it needs into .venv.

PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11 python3.14 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
BIOME := npx --yes @biomejs/biome@2.6.11
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check
UV_INSTALL := $(BIN)/uv pip install --quiet
LOWEST ?= .venv/lowest
NEWEST ?= .venv/newest
NEWEST_PYTHON ?= >=3.13
# uv leaves bytecode to the first import, which must then be allowed to keep it.
unexport PYTHONDONTWRITEBYTECODE
export UV_COMPILE_BYTECODE ?= 1

# Run the tests with the Python $(1), compiling first so that the two workers do not both compile.
define pytest
$(1) -c 'from lsfo_core.solvers.solve import warm_up; warm_up()'
OMP_NUM_THREADS=1 $(1) -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)
endef

.PHONY: run test test-lowest test-newest lint install install-dev

run: install
	$(BIN)/lsfo app $(ARGS)

test: install-dev
	$(call pytest,$(BIN)/python)

# Each dependency at its lower bound, on the oldest Python. Two numbas cannot share compiled kernels.
test-lowest: export NUMBA_CACHE_DIR := $(abspath $(LOWEST))/kernels
test-lowest: $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --python 3.11 $(LOWEST)
	$(BIN)/uv pip compile --quiet --python $(LOWEST) --resolution lowest-direct --upgrade \
		--extra dask pyproject.toml --output-file $(LOWEST)/pins.txt
	$(UV_INSTALL) --python $(LOWEST) --constraints $(LOWEST)/pins.txt --editable '.[dev]'
	$(call pytest,$(LOWEST)/bin/python)

# The newest NumPy, SciPy and scikit-learn need a newer Python than the oldest that we support.
test-newest: export NUMBA_CACHE_DIR := $(abspath $(NEWEST))/kernels
test-newest: $(BIN)/uv
	$(BIN)/uv venv --quiet --allow-existing --python '$(NEWEST_PYTHON)' $(NEWEST)
	$(UV_INSTALL) --python $(NEWEST) --upgrade --editable '.[dev]'
	$(call pytest,$(NEWEST)/bin/python)

lint: install-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIOME) ci --no-errors-on-unmatched

install: .venv/.installed
install-dev: .venv/.installed-dev

.venv/.created:
	@"$(PYTHON)" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "LSFO needs Python 3.11 or later. Name one with: make PYTHON=/path/to/python"; exit 1; }
	"$(PYTHON)" -m venv .venv
	@touch $@

.venv/.installed: .venv/.created pyproject.toml requirements.txt
	$(INSTALL) --editable .
	@touch $@

$(BIN)/uv: | .venv/.created
	$(INSTALL) --quiet uv

# uv is several times quicker, but does not read pip's settings, such as a company's own index.
.venv/.installed-dev: .venv/.created pyproject.toml requirements.txt | $(BIN)/uv
	$(UV_INSTALL) --python .venv --editable '.[dev]' || $(INSTALL) --editable '.[dev]'
	@touch .venv/.installed $@
