PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test wheel results requirements

run: .venv/installed
	$(BIN)/fwb app

# The browser tests are the longest, and come first in the order of the files.
test: .venv/installed-for-tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

wheel: .venv/installed-for-tests
	$(BIN)/python .ci/check_wheel.py

results: .venv/installed
	$(BIN)/pip install -q -c requirements.txt -e ".[benchmarks,test]"
	$(BIN)/python -m benchmarks

requirements: .venv/installed
	$(BIN)/pip install -q uv
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --no-header --no-annotate pyproject.toml -o requirements.txt

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install -q -r requirements.txt -e .
	touch $@

.venv/installed-for-tests: pyproject.toml requirements.txt | $(BIN)/pip
	$(BIN)/pip install -q -r requirements.txt -e ".[test]"
	touch $@ .venv/installed
