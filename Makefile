PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The tests and benchmarks start many processes, which are slow without cached bytecode.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-exhaustive test-installs lint bench docs pictures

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

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.dev $(VENV)/.peers
	$(BIN)/python benchmarks/run.py

pictures: $(VENV)/.dev
	for script in downtilts sinr_map two_cuts_picture; do $(BIN)/python docs/$$script.py; done

docs: $(VENV)/.plot
	$(BIN)/sidelobe schema -o schemas/config.schema.json
	$(BIN)/python docs/generate.py

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

# Each stamp stands for one extra, and is renewed when the entry points change.
$(VENV)/.plot $(VENV)/.dev $(VENV)/.sionna $(VENV)/.peers: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
