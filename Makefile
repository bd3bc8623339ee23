# Every target does its own set-up. PYTHON, CC and FC choose the interpreter and the compilers.

VENV := .venv
BIN := $(VENV)/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)
SITE = $$($(BIN)/python -c 'import site; print(site.getsitepackages()[0])')

.PHONY: install demo test test-python test-fortran test-portability test-arm test-clang test-flang test-oldest
.PHONY: dist docs benchmarks fuzz lint prerequisites

install: $(VENV)/.installed

demo: $(VENV)/.runnable
	$(BIN)/pyhypersis sweep data/example.txt --vary beta:1 --values 0:0.3:21 --beta else=1 --theta all \
		--initial 0.03,1 --t-relax 50 --t-average 50 --runs 100 --seed 1 --plot demo.png
	@echo "The plot is in demo.png."

test: lint test-fortran test-python

# Each worker has a core, and threads for linear algebra would only spin against the others.
test-python: export OPENBLAS_NUM_THREADS := 1
test-python: install $(VENV)/hypernetx/.installed
	PYTHONPATH=$(VENV)/hypernetx $(BIN)/pytest -q tests/graph/test_objects.py tests/engines/test_initial.py tests/graph/test_labelled.py \
		tests/graph/test_preparation.py tests/graph/test_attributes.py tests/graph/test_order.py \
		tests/io/test_write.py tests/io/test_json_attributes.py
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

# HyperNetX needs pandas 2, so both stand apart from the rest. The tests that run there check pandas 2 as well.
$(VENV)/hypernetx/.installed: | install
	$(BIN)/python -m pip install -q --disable-pip-version-check --no-warn-conflicts --upgrade --target $(@D) hypernetx
	@touch $@

# The debug profile turns bounds checks on. With gfortran, anything outside the standard or any warning is an error.
STRICT := $(if $(findstring gfortran,$(or $(filter-out f77,$(FC)),gfortran)),--flag "-std=f2018 -Wall -Wextra -Werror")
test-fortran: install
	cd fortran && ../$(BIN)/fpm test --profile debug $(STRICT)

# Other processors, compilers and versions. It needs Debian on x86-64, and installs the tools that it lacks.
test-portability: test-arm test-clang test-flang test-oldest

test-arm: install
	@command -v aarch64-linux-gnu-gfortran >/dev/null && command -v qemu-aarch64 >/dev/null || \
		sh tools/prerequisites.sh gfortran-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user
	sh tools/check_arm.sh meson
	sh tools/check_arm.sh fpm

# clang beside gfortran, as on macOS. tests/standalone holds this build's runs against those of the plain Fortran.
test-clang: install
	@command -v clang-19 >/dev/null || sh tools/prerequisites.sh clang-19
	CC=clang-19 $(BIN)/python -m pip install -q --disable-pip-version-check --no-build-isolation --no-deps --upgrade \
		--target build/clang/site . -Cbuild-dir=build/clang/meson
	nm build/clang/site/pyhypersis/_core.*.so | grep -q hypersis_start_thread
	CC=clang-19 PYTHONPATH="build/clang/site:$(SITE)" \
		$(BIN)/python -S -P -m pytest -q tests/standalone tests/base/test_platform.py

test-flang: install
	@command -v flang-new-19 >/dev/null || sh tools/prerequisites.sh flang-19
	cd fortran && ../$(BIN)/fpm test --compiler flang-new-19 --flag "-O2 -std=f2018 -ffp-contract=off"

# An environment of its own, in which the build and the package get the oldest versions that pyproject.toml allows.
OLDEST := build/oldest
test-oldest: export OPENBLAS_NUM_THREADS := 1
test-oldest: export PATH := $(CURDIR)/$(OLDEST)/bin:$(PATH)
test-oldest: install
	test -x $(OLDEST)/bin/pip || $(BIN)/python -m venv $(OLDEST)
	$(BIN)/python tools/oldest.py > $(OLDEST)/pins.txt
	$(OLDEST)/bin/python -m pip install -q --disable-pip-version-check -r $(OLDEST)/pins.txt ninja
	$(OLDEST)/bin/python -m pip install -q --disable-pip-version-check -c $(OLDEST)/pins.txt --no-build-isolation \
		-e ".[test]" -Cbuild-dir=$(OLDEST)/meson
	$(OLDEST)/bin/pytest -q -n auto --maxprocesses 4 --dist loadfile

# The sdist holds what is committed. The wheel is built from it, and then given the Fortran runtime.
dist: install
	$(BIN)/python -m pip install -q --disable-pip-version-check auditwheel build patchelf
	rm -rf dist build/dist
	$(BIN)/python -m build --outdir build/dist
	$(BIN)/auditwheel repair --wheel-dir dist build/dist/*.whl
	mv build/dist/*.tar.gz dist
	PYTHON=$(CURDIR)/$(BIN)/python sh tools/check_wheel.sh dist/*.whl

# Any warning fails it. The gallery's scripts run here, and Sphinx writes its pages for them and the reference into docs/.
docs: export OPENBLAS_NUM_THREADS := 1
docs: install
	rm -rf build/docs docs/examples docs/reference
	$(BIN)/sphinx-build -q --fail-on-warning --doctree-dir build/docs/doctrees docs build/docs/html
	@echo "Open build/docs/html/index.html in a browser."

benchmarks: install
	$(BIN)/python benchmarks/rebuild.py $(TABLES)

# A second build, with every run-time check. Python's -S keeps the editable install from taking its place.
fuzz: install
	$(BIN)/python -m pip install -q --disable-pip-version-check --no-build-isolation --no-deps --upgrade \
		--target build/fuzz/site . -Cbuild-dir=build/fuzz/meson \
		-Csetup-args=-Dbuildtype=debug -Csetup-args=-Dfortran_args=-fcheck=all,no-array-temps
	PYHYPERSIS_FUZZ=$(or $(PYHYPERSIS_FUZZ),15) \
		PYTHONPATH="build/fuzz/site:$(SITE)" \
		$(BIN)/python -S -P -m pytest -v --capture=no --basetemp=build/fuzz/cases tests/io/test_properties.py

# import-linter finds no modules through the editable install, which -S leaves out.
lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	PYTHONPATH="$(SITE)" $(BIN)/python -S $(BIN)/lint-imports --no-logo
	$(BIN)/fortitude check fortran

prerequisites:
	@sh tools/prerequisites.sh

# An editable install, which recompiles on import when the Fortran changes. The demo goes without the
# tools for testing.
$(VENV)/.installed: EXTRAS := [dev]
$(VENV)/.installed $(VENV)/.runnable: pyproject.toml | prerequisites
	@echo "Installing pyhypersis into $(VENV). The first time takes a minute or two."
	test -x $(BIN)/pip || "$(or $(PYTHON),python3)" -m venv $(VENV)
	$(BIN)/python -m pip install -q --disable-pip-version-check meson-python ninja numpy
	$(BIN)/python -m pip install -q --disable-pip-version-check --no-build-isolation -e ".$(EXTRAS)"
	@touch $(VENV)/.runnable $@

# The editable install keeps its compiled core in build/, and is broken without it.
ifeq ($(wildcard build),)
.PHONY: $(VENV)/.installed $(VENV)/.runnable
endif
