PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
TREE ?= build/tree

.PHONY: setup demo test lint tree bench clean

setup: $(READY)

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@

demo: setup
	mkdir -p build
	$(BIN)/balpack solve 3 5 13 --fresh -o build/demo.json
	$(BIN)/balpack check build/demo.json

test: setup
	$(BIN)/pytest -q -n 2

# RECORDS is a CSV of published constant-weight codes; docs/performance.md gives its columns.
bench: setup
	mkdir -p build
	$(BIN)/python benchmarks/core_grid.py --plot build/cactus.png
	$(BIN)/python benchmarks/cliques.py
	$(if $(RECORDS),$(BIN)/python benchmarks/records.py $(RECORDS),@echo "no RECORDS=FILE, so no records")
	for name in commands checking constructions files lookup sat_refutations; do \
		$(BIN)/python benchmarks/$$name.py || exit; done

# mypy and import-linter do not follow setuptools' package-dir, so they read a copy of the
# source laid out as it is installed.
tree:
	rm -rf $(TREE) && mkdir -p $(TREE)
	cp -R toolkit $(TREE)/balpack
	for part in core constructions checker solvers; do cp -R $$part $(TREE)/balpack/; done
	mkdir $(TREE)/balpack/results && cp results/__init__.py $(TREE)/balpack/results/

lint: setup tree
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=$(TREE) $(BIN)/mypy -p balpack
	PYTHONPATH=$(TREE) $(BIN)/lint-imports --no-cache

clean:
	rm -rf build dist .venv *.egg-info
