PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/python -m pytest -n auto --dist loadgroup

# These run a second time, with every index checked.
KERNEL_TESTS := tests/compiled/test_bounds.py tests/routing tests/state tests/sim \
	tests/provision/test_one_state.py tests/provision/test_flexible_services.py \
	tests/engine/search tests/engine/test_widths.py tests/engine/test_protection.py \
	tests/studies/fits tests/planning/test_least_cost.py
# Code that is optimised less compiles sooner, which is most of what these tests take.
CHECKED := NUMBA_BOUNDSCHECK=1 NUMBA_OPT=1

.PHONY: app test test-all test-bounds kernels install lint bench pins

app: install  ## Open the dashboard
	$(BIN)/wdmsim app $(ARGS)

test: kernels  ## Run every test
	$(PYTEST) $(ARGS)

test-all: test test-bounds  ## Both

test-bounds: install  ## Run the kernels' tests with every array index checked
	$(CHECKED) $(BIN)/python -m tests.kernels
	$(CHECKED) $(PYTEST) $(KERNEL_TESTS) $(ARGS)

lint: install  ## Check style, types and import layers
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: install  ## Measure speed and quality; ARGS names benchmarks to run alone
	$(BIN)/python -m benchmarks $(ARGS)

kernels: install  ## Compile once what the tests' workers would each compile
	$(BIN)/python -m tests.kernels

install: .venv/installed

.venv/installed: pyproject.toml requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info < (3, 15) else "wdmsim needs Python 3.11 to 3.14: try make PYTHON=python3.13")'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt uv
	$(BIN)/uv pip install --python $(BIN)/python --requirement requirements.txt \
		|| $(BIN)/python -m pip install --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation --editable .
	touch $@

pins: install  ## Pin the newest versions that pyproject.toml allows
	$(BIN)/uv pip compile --quiet --upgrade --universal --python-version 3.11 --all-extras \
		--no-annotate --custom-compile-command "make pins" pyproject.toml -o requirements.txt
