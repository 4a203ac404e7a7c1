PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_INSTALLED := .venv/.dev-installed

.PHONY: run install test test-slow lint bench bench-all

run: $(INSTALLED)
	$(BIN)/gridagora run $(ARGS)

install: $(INSTALLED)

test: $(DEV_INSTALLED)
	$(BIN)/pytest -n auto --maxprocesses 4 -m "not slow" $(ARGS)

test-slow: $(DEV_INSTALLED)
	$(BIN)/pytest -m slow $(ARGS)

# The checkers need the package under its own name, so they see the clone through a link.
lint: $(DEV_INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	link=$$(mktemp -d) && trap 'rm -rf "$$link"' EXIT && ln -s "$(CURDIR)" "$$link/gridagora" && \
	cd "$$link" && \
	"$(CURDIR)/$(BIN)/mypy" --config-file gridagora/pyproject.toml \
		--cache-dir "$(CURDIR)/.mypy_cache" gridagora && \
	"$(CURDIR)/$(BIN)/lint-imports" --config gridagora/pyproject.toml --no-cache

bench: $(INSTALLED) .peers/.installed
	$(BIN)/python benchmarks/side_by_side.py --write
	$(BIN)/python benchmarks/scaling.py --write

bench-all: bench $(DEV_INSTALLED)
	for name in regression_solvers batch_scaling env_steps reserve_pool cournot_equilibrium \
		microgrid_plan commitment; do echo; $(BIN)/python benchmarks/$$name.py || exit 1; done

.peers/.installed: benchmarks/peers/requirements.txt
	test -x .peers/bin/pip || $(PYTHON) -m venv .peers
	echo '*' > .peers/.ignore  # keeps ruff out, also where the project is no git clone
	.peers/bin/python -m pip install --quiet --requirement $<
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(INSTALLED): setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(DEV_INSTALLED): setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(INSTALLED)
