PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
DEV_INSTALLED := .venv/.dev-installed

.PHONY: run install test test-slow lint bench

run: $(INSTALLED)
	$(BIN)/gridagora run $(ARGS)

install: $(INSTALLED)

test: $(DEV_INSTALLED)
	$(BIN)/pytest -m "not slow" $(ARGS)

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

bench: $(INSTALLED)
	for script in benchmarks/*.py; do $(BIN)/python $$script || exit 1; echo; done

$(BIN)/pip:
	$(PYTHON) -m venv .venv

$(INSTALLED): setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(DEV_INSTALLED): setup.cfg pyproject.toml | $(BIN)/pip
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(INSTALLED)
