PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
STUBS := micropython-rp2-rpi-pico-stubs==1.29.0.post1
KICAD_PYTHON ?= /usr/bin/python3
BENCHES ?= accuracy in_use resume effects saturation kit verdicts scale_noise faults soak flash archive damage sheets flexible_wall flexwall_board calibration page guards job

.PHONY: setup dev demo lint test pytest bench flash uf2 test-board diagrams pcb screens cards

# `setup` installs permctl and what it runs on. `dev` adds the tools that check it and draw its pictures.
setup: .venv/ready
dev: .venv/dev-ready

.venv/ready: pyproject.toml
	$(PYTHON) -m venv .venv
	$(PIP) -e .
	touch $@

.venv/dev-ready: .venv/ready
	$(PIP) -e ".[dev]"
	$(PIP) --upgrade --target .venv/board-stubs $(STUBS)
	touch $@

demo: setup
	$(BIN)/permctl demo

lint: dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy
	$(BIN)/mypy --config-file .ci/mypy-firmware.ini

# Lint runs beside the tests. They start Python many times, so it may keep what it has compiled.
test: dev
	$(MAKE) --no-print-directory -j2 lint pytest

pytest: export PYTHONDONTWRITEBYTECODE :=
pytest: dev
	$(BIN)/pytest -q -n auto --dist worksteal

bench: dev
	$(BIN)/python -m tests.bench $(BENCHES)

flash: setup
	$(BIN)/permctl install $(if $(PORT),--port $(PORT))

uf2: setup
	$(BIN)/python hardware/make_uf2.py

test-board: dev
	$(if $(UF2),,$(error Give the MicroPython image for a Pico: make test-board UF2=<file>))
	$(BIN)/python -m tests.board "$(UF2)" $(foreach part,$(ONLY),--only $(part))

diagrams: dev
	$(BIN)/python hardware/generate.py

pcb:
	PYTHONPATH=firmware $(KICAD_PYTHON) hardware/make_pcb.py

screens: dev
	$(BIN)/python docs/draw_screens.py

cards: dev
	$(BIN)/python docs/print_cards.py
