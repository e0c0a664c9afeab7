PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
BUILT := _build/.built$(if $(SCA_PYODIDE),-with-pyodide)
SOURCES := book scalib _static _config.yml _toc.yml README.md LICENSE $(READY)
LIST_SOURCES := find $(SOURCES) -type f ! -path '*/__pycache__/*'
PYTEST := $(BIN)/pytest --numprocesses=logical --maxprocesses=4
unexport MPLBACKEND # with it, a notebook would show no figures
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: book current pdf serve lab test test-all test-lite test-browser test-python quick lint
.PHONY: outputs course exam grade bench reproduce costs stored pyodide repository clean

book: $(READY)
	@mkdir -p _build && rm -f _build/.built* && $(LIST_SOURCES) | sort > _build/.started
	$(BIN)/jupyter-book build . -W -n --keep-going
	@mv _build/.started $(BUILT)

# Even a rebuild with nothing to run takes over a minute, so the tests skip it if they can.
# $(BUILT) lists the sources of the last build, and has the time at which that started.
current: $(READY)
	@$(LIST_SOURCES) | sort | cmp -s - $(BUILT) && test -z "$$($(LIST_SOURCES) -newer $(BUILT))" || $(MAKE) book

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
	$(PYTEST) -m lite tests/lite

test-browser: $(READY)
	$(PYTEST) -m browser tests

test-python: $(READY)
	$(PYTEST) -m "not browser"

quick: $(READY)
	$(PYTEST) -m "not slow and not browser" tests --ignore=tests/packs/test_install.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

outputs: $(READY)
	$(BIN)/python -m book.tools.stored.outputs $(NB)
	$(BIN)/python -m book.tools.stored.cover

course: current
	$(BIN)/python -m book.tools.packs

stored: $(READY)
	$(BIN)/python -m book.tools.stored

reproduce costs: $(READY)
	$(BIN)/python -m book.tools.stored.$@

exam: $(READY)
	@$(BIN)/python -m book.course.exam --seed="$$SEED" --weeks="$$WEEKS" --title="$$TITLE"

pyodide: $(READY)
	$(BIN)/python -m book.tools.lite.runtime

repository: $(READY)
	$(BIN)/python -m book.tools.pages.repository "$(URL)"

grade: $(READY)
	@$(BIN)/python -m book.course.grading -- "$$SUBMISSIONS"

bench: $(READY)
	$(BIN)/python tests/benchmarks/library.py

clean:
	rm -rf _build

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name one, as in: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -r requirements.txt -e .
	$(BIN)/python -c "import matplotlib.pyplot" # or its first-run notice would land in a notebook
	touch $@
