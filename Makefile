PYTHON ?= python3
BIN := .venv/bin

# All that compiling imports. They are installed first, so that it can begin while the rest installs.
ENGINE := numba filelock platformdirs
# What `make check` leaves to `make test`: pages, studies, many processes, and the longest exhaustive checks.
SLOW := browser workbench/pages tuning/studies tuning/running test_docs.py \
	tuning/targets/test_function.py workbench/cli/test_target_commands.py workbench/test_warmup.py \
	fuzzy/support/test_cache.py fuzzy/formats/test_c.py data/test_damage.py search/test_rules.py

.PHONY: run check test lint kernels wheel results requirements

run: .venv/installed
	@echo "Starting the app."
	@$(BIN)/fwb app

check: lint
	$(BIN)/pytest -n 2 --dist loadfile $(addprefix --ignore=tests/,$(SLOW))

# The browser tests are the longest, and come first in the order of the files.
test: lint kernels
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy

kernels: .venv/installed-for-tests
	$(BIN)/fwb prepare

wheel: .venv/installed-for-tests
	$(BIN)/python .ci/check_wheel.py

results: .venv/installed
	$(BIN)/pip install -q -c requirements.txt -e ".[benchmarks,test]"
	$(BIN)/python -m benchmarks

requirements: .venv/installed
	$(BIN)/pip install -q uv
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.txt

$(BIN)/pip:
	@echo "[1/3] Making the environment .venv."
	@$(PYTHON) -m venv .venv

.venv/engine: requirements.txt | $(BIN)/pip
	@echo "[2/3] Installing the compiler."
	@$(BIN)/pip install -q -c requirements.txt $(ENGINE)
	@touch $@

# The pipe carries nothing. The compiler works until it is closed, which is when pip has ended.
define install
	@echo "[3/3] Installing the other libraries, and compiling the engine meanwhile. It takes a few minutes."
	@rm -f $@
	@{ $(BIN)/pip install -q -r requirements.txt -e $(1) >&2 && touch $@; } | $(BIN)/python -m workbench.shell.preparing || true
	@test -f $@
	@$(BIN)/python -m compileall -q fuzzy search data tuning workbench
endef

.venv/installed: pyproject.toml .venv/engine
	$(call install,.)

.venv/installed-for-tests: pyproject.toml .venv/engine
	$(call install,".[test]")
	@touch .venv/installed
