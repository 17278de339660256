# `make run` starts the app and `make test` runs the tests. Each installs what it needs into .venv.

PYTHON ?= $(shell for python in python3 python3.13 python3.12 python3.11 python3.14 python; do \
	$$python -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null \
	&& echo $$python && break; done)
BIN := .venv/bin
BIOME := npx --yes @biomejs/biome@2.6.11
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check

.PHONY: run test lint install install-dev

run: install
	$(BIN)/lsfo app $(ARGS)

# The kernels are compiled first, so that the two workers do not both compile them.
test: install-dev
	$(BIN)/python -c 'from lsfo_core.solvers.solve import warm_up; warm_up()'
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest --numprocesses 2 --dist loadfile $(ARGS)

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

.venv/.installed-dev: .venv/.created pyproject.toml requirements.txt
	$(INSTALL) --editable '.[dev]'
	@touch .venv/.installed $@
