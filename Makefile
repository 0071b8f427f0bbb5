PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests and benchmarks start many processes, which are slow without cached bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-exhaustive test-installs coverage lint bench docs docs-check pictures

demo: $(VENV)/.plot
	$(BIN)/sidelobe gain configs/site.yaml --azimuth 0:300:60 --elevation 0
	$(BIN)/sidelobe plot configs/site.yaml --polar -o out/site.png
	$(BIN)/sidelobe path configs/register-over-terrain.yaml --from L-121 --to observatory -o out/path.png
	$(BIN)/sidelobe run configs/register-over-terrain.yaml -o out/study --overwrite

test: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup -m "not installs and not exhaustive"

test-exhaustive: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadgroup -m exhaustive

test-installs: $(VENV)/.dev
	$(BIN)/pytest -m installs

coverage:
	PYTEST_ADDOPTS="--cov --cov-report=term --cov-report=html" $(MAKE) test

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev $(VENV)/.peers
	$(BIN)/python benchmarks/run.py

# explorer_picture and sky_map_picture need the programs chromium and chromedriver on the PATH.
pictures: $(VENV)/.dev
	for script in downtilts sinr_map two_cuts_picture explorer_picture sky_map_picture; do \
		$(BIN)/python docs/$$script.py || exit 1; \
	done
	$(BIN)/sidelobe plot configs/site.yaml -o docs/images/site.png
	$(BIN)/sidelobe plot configs/hilltop.yaml -o docs/images/hilltop.png
	cd docs && $(abspath $(BIN))/python -m manual_tools.pattern_plots

docs: $(VENV)/.docs
	$(BIN)/python docs/generate.py
	$(BIN)/python docs/build_site.py

# Like docs, but it fails on a generated file that is out of date, instead of rewriting the file.
docs-check: $(VENV)/.docs
	$(BIN)/python docs/generate.py --check
	$(BIN)/python docs/build_site.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Each stamp stands for one extra, and is renewed when the entry points change.
$(VENV)/.plot $(VENV)/.docs $(VENV)/.dev $(VENV)/.sionna $(VENV)/.peers: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
