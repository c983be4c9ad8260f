VENV := .venv
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := $(VENV)/Scripts
else
PYTHON ?= python3
BIN := $(VENV)/bin
endif
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --only-binary :all: -c constraints.txt

export PLATFORMIO_SETTING_ENABLE_TELEMETRY := No
export PLATFORMIO_DISABLE_UPGRADE_CHECK := true

C_FILES = $(shell find examples firmware tests tools -name '*.[ch]' -not -path 'tests/fixtures/*')

MPY_DIR ?= ../micropython
MPY_ARCH ?= armv7emsp x64
MPY_OUT ?= build/micropython

.PHONY: demo test accuracy thorough setup firmware lint format generate wheel micropython clean

demo: setup ## Build the firmware and run real ECG through it on the emulator
	@echo "Building the firmware."
	@$(BIN)/pio run --silent
	@$(BIN)/python tools/demo.py

test: $(VENV)/has-test $(VENV)/has-train firmware ## Run the tests
	$(BIN)/pytest -n 2 -m "not accuracy and not thorough" $(PYTEST_FLAGS)

accuracy: $(VENV)/has-test $(VENV)/has-train firmware ## Score whole databases against the regression floors
	$(BIN)/pytest -n 2 -m accuracy $(PYTEST_FLAGS)

thorough: $(VENV)/has-test $(VENV)/has-train firmware ## Power cuts, fuzzing, Renode, training and every image
	$(BIN)/pytest -n 2 --dist loadgroup -m thorough $(PYTEST_FLAGS)

setup: $(VENV)/has-base ## Make .venv, with `host`, `pio` and the compiler

firmware: setup ## Build every environment in platformio.ini
	$(BIN)/pio run --silent $(shell sed -n 's/^\[env:\(.*\)\].*/-e \1/p' platformio.ini)

lint: $(VENV)/has-lint $(VENV)/has-train ## Check the style, the layers and the types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/python tools/check_includes.py
	$(BIN)/mypy host tools examples/*.py firmware/platform/builder firmware/core/integration
	$(BIN)/mypy -c "$$(cat firmware/platform/platform.py)"
	$(BIN)/clang-format --dry-run --Werror $(C_FILES)

format: $(VENV)/has-lint ## Rewrite the sources in the house style
	$(BIN)/ruff check --select I --fix .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(C_FILES)

generate: setup ## Write the filter taps, tables and messages as C
	$(BIN)/python -m heartlock.codegen firmware

wheel: setup ## Build a wheel with the firmware and the models in it
	$(BIN)/python -m pip wheel --quiet --no-deps --no-build-isolation --wheel-dir dist .

micropython: setup ## Build the core as a MicroPython module, with the source tree in MPY_DIR
	$(BIN)/python firmware/platform/builder/micropython_module.py "$(MPY_DIR)" "$(MPY_OUT)" $(MPY_ARCH)

clean:
	rm -rf .pio/build build dist

$(VENV)/has-base: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Heartlock needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing the tools. The first time takes a minute or two."
	$(INSTALL) hatchling editables
	$(INSTALL) --no-build-isolation --editable '.[firmware,demo]'
	touch $@

$(VENV)/has-%: $(VENV)/has-base
	$(INSTALL) --no-build-isolation --editable '.[$*]'
	touch $@
