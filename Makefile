PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
NO_SYNTH_WHEEL := $(filter Linux-aarch64 Linux-arm%,$(shell uname -s)-$(shell uname -m))

# Without cached bytecode, every process compiles the package again before its first note.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: play test lint bench docs tastes palestrina-taste bach-taste

# Options go in ARGS, as in: make play ARGS="--mode phrygian --synth lute"
play: .venv/installed
	@exec $(BIN)/anton play $(ARGS)

test: .venv/installed-dev
	@sh tools/system-packages.sh test
	@$(MAKE) --no-print-directory lint
	$(BIN)/pytest -n 3 --dist worksteal -rsfE $(ARGS)

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/installed-dev
	@sh tools/system-packages.sh test
	@$(PIP) --editable '.[bench]'
	$(BIN)/python -m benchmarks $(ARGS)

docs: .venv/installed
	$(BIN)/python -m tools.reference

tastes: .venv/installed-dev
	@$(MAKE) --no-print-directory -j 2 palestrina-taste bach-taste

# Threads would add up the network's sums in another order on each machine.
palestrina-taste bach-taste: export OPENBLAS_NUM_THREADS = 1

palestrina-taste:
	$(BIN)/anton train $$($(BIN)/python -m tools.tastes) --fresh --rounds 14 --bars 3000 --seed 1 \
		--about "Fitted to Palestrina's masses, as encoded by John Miller." -o tastes/palestrina.toml
	mv tastes/palestrina.svg docs/images/taste.svg

bach-taste:
	$(BIN)/anton train $$($(BIN)/python -m tools.chorales) --taste bach --fresh --rounds 2 --bars 900 --seed 1 \
		--about "Fitted to three quarters of Bach's chorales, as edited by Margaret Greentree." -o tastes/bach.toml
	rm tastes/bach.svg

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 15) and "anton-live needs Python 3.15 or later: set PYTHON")'
	@PYTHON="$(PYTHON)" sh tools/system-packages.sh build
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
ifneq ($(NO_SYNTH_WHEEL),)
	@sh tools/system-packages.sh samples
endif
	@$(BIN)/python -m compileall -q anton_live
	@touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(PIP) --no-compile --editable '.[dev]'
	@$(BIN)/python -m compileall -q anton_live
	@touch $@ .venv/installed
