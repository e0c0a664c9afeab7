PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
BUILT := _build/.built$(if $(SCA_PYODIDE),-with-pyodide)
SOURCES := book scalib _static _config.yml _toc.yml README.md LICENSE $(READY)
PYTEST := $(BIN)/pytest --numprocesses=logical --maxprocesses=4
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book current pdf serve lab test test-all test-lite test-browser test-python quick lint
.PHONY: outputs course exam grade bench reproduce costs stored pyodide repository clean

book: $(READY)
	@mkdir -p _build && rm -f _build/.built* && touch _build/.started
	$(BIN)/jupyter-book build . -W -n --keep-going
	@mv _build/.started $(BUILT)

# Even a rebuild with nothing to run takes most of a minute, so the tests skip it if they can.
current: $(READY)
	@test -f $(BUILT) && test -z "$$(find $(SOURCES) -type f -newer $(BUILT) ! -path '*/__pycache__/*')" || $(MAKE) book

pdf: book
	$(BIN)/python -m book.tools.pdf

serve: $(READY)
	$(BIN)/python -m http.server --bind 127.0.0.1 --directory _build/html

lab: $(READY)
	$(BIN)/jupyter lab --ServerApp.root_dir=book --LabApp.default_url=/lab/tree/1-introduction.ipynb

test: current
	$(PYTEST) -m "not slow"

test-all: current
	$(PYTEST)

test-lite: current
	$(PYTEST) -m lite tests/browser

test-browser: $(READY)
	$(PYTEST) tests/browser

test-python: $(READY)
	$(PYTEST) --ignore=tests/browser

quick: $(READY)
	$(PYTEST) -m "not slow" tests --ignore=tests/browser --ignore=tests/test_install.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

outputs: $(READY)
	$(BIN)/python -m book.tools.outputs $(NB)
	$(BIN)/python -m book.tools.cover

course: current
	$(BIN)/python -m book.tools.course

reproduce costs stored: $(READY)
	$(BIN)/python -m book.tools.$@

exam: $(READY)
	@$(BIN)/python -m book.course.exam --seed="$$SEED" --weeks="$$WEEKS" --title="$$TITLE"

pyodide: $(READY)
	$(BIN)/python -m book.tools.runtime

repository: $(READY)
	$(BIN)/python -m book.tools.repository "$(URL)"

grade: $(READY)
	@$(BIN)/python -m book.course.grading -- "$$SUBMISSIONS"

bench: $(READY)
	$(BIN)/python tests/benchmarks/bench.py

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	$(BIN)/python -c "import matplotlib.pyplot" # or its first-run notice would land in a notebook
	touch $@
