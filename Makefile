PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin

LOWEST := .venv-lowest

# The development install compiles nothing, so each module must be kept once it has been imported.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test long programs kernels quick real lowest lint lint-python lint-r man docs clean

demo: $(VENV)/.installed
	$(BIN)/python examples/demo.py

PYTEST := RIL_EXACT_REQUIRE_R=1 $(BIN)/python -m pytest -n auto --dist loadfile --no-loadscope-reorder

test: programs kernels
	$(PYTEST) -m "not long and not real" $(ARGS)

long: programs kernels
	$(PYTEST) -m long $(ARGS)

# What the tests run beside the package itself.
programs: $(VENV)/.installed-dev
	tools/setup_r.sh qtl reticulate testthat lintr remotes
	tools/setup_bcftools.sh
	tools/setup_plink.sh
	tools/setup_qtl2.sh >/dev/null
	tools/setup_rpy2.sh $(BIN)/python

# Once, where each worker of the tests would compile them for itself.
kernels: $(VENV)/.installed-dev
	$(BIN)/python -m r_bridge.warm_up

quick: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n auto -m "not slow and not long and not real" $(ARGS)

real: $(VENV)/.installed-dev
	$(BIN)/python -m pytest -n auto -m real $(ARGS)

# The Python tests on the oldest versions that pyproject.toml admits. PYTHON must be 3.11.
lowest:
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python tools/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --prefer-binary -c $(LOWEST)/constraints.txt --editable ".[test]"
	$(LOWEST)/bin/python -m pytest -n auto --dist loadfile --ignore tests/r -k "not rpy2" $(ARGS)

man:
	tools/setup_r.sh qtl reticulate roxygen2
	Rscript tools/document.R

docs: $(VENV)/.installed-dev
	$(BIN)/python tools/api_page.py
	$(BIN)/python tools/tutorial.py

lint: lint-python lint-r

lint-python: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

lint-r:
	tools/setup_r.sh qtl reticulate testthat lintr roxygen2
	Rscript tools/document.R --check
	Rscript tools/lint.R

clean:
	rm -rf $(VENV) $(LOWEST) .*_cache

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --no-compile --editable ".[dev]"
	touch $@ $(VENV)/.installed
