VENV := .venv
export PATH := $(CURDIR)/$(VENV)/bin:$(PATH)

.PHONY: install test test-python test-fortran lint

install: $(VENV)/.installed

# An editable install: it recompiles on import when the Fortran changes.
$(VENV)/.installed: pyproject.toml
	test -d $(VENV) || python3 -m venv $(VENV)
	$(VENV)/bin/python -m pip install -q meson-python ninja numpy
	$(VENV)/bin/python -m pip install -q --no-build-isolation -e ".[dev]"
	touch $@

test: lint test-fortran test-python

test-python: install
	$(VENV)/bin/pytest -q

test-fortran: install
	cd fortran && ../$(VENV)/bin/fpm test --profile debug

lint: install
	$(VENV)/bin/ruff check .
	$(VENV)/bin/ruff format --check .
	$(VENV)/bin/mypy
	$(VENV)/bin/fortitude check fortran
