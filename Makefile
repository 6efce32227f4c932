PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# uv installs several times as fast as pip. "make UV=" uses pip all the same.
UV ?= $(shell command -v uv 2>/dev/null)
ifeq ($(UV),)
INSTALL := $(BIN)/python -m ensurepip >/dev/null && $(BIN)/python -m pip install --quiet --editable
else
INSTALL := "$(UV)" pip install --quiet --compile-bytecode --python $(BIN)/python --editable
endif

.PHONY: demo test pytest lint docs site bench

demo: $(VENV)/.has-relmoo
	$(BIN)/relmoo solve cnc-machine-tool --out out

test: $(VENV)/.has-dev
	$(MAKE) --jobs 2 pytest lint site

pytest: $(VENV)/.has-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/.has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.has-docs
	$(MAKE) site

site:
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs site

bench: $(VENV)/.has-bench
	$(BIN)/python experiments/benchmark.py

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(if $(UV),--without-pip) $(VENV)

$(VENV)/.has-relmoo: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) .
	touch $@

$(VENV)/.has-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(INSTALL) ".[$*]"
	touch $@
