# Each target sets up what it needs in $(VENV). DATA is the folder of real brains that docs/development.md describes.
PYTHON ?= python3
VENV ?= .venv
DATA ?= $(SULCFLOW_TEST_DATA)
BIN = $(VENV)/bin
LOWEST ?= $(VENV)/lowest

CREDIT = Mindboggle-101, OASIS-TRT-20: labels by the Mindboggle team (Klein and Tourville 2012, \
doi:10.3389/fnins.2012.00171) on OASIS scans (Marcus et al. 2007). MICCAI 2012 segmentations, provided by \
Neuromorphometrics, Inc. (http://Neuromorphometrics.com/) under academic subscription, CC BY-NC. SynthSeg label \
maps (Billot et al. 2023), Apache-2.0. folds.npz also derives from the Destrieux atlas of FreeSurfer

.PHONY: demo test lint docs bench evaluation accuracy papers reliability model install-lowest test-lowest test-slurm test-image need-data

demo: $(VENV)/.installed
	$(BIN)/sulcflow demo demo-output

test: $(VENV)/.installed-test
	$(BIN)/pytest -n 2 --dist worksteal

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.installed-docs
	$(BIN)/sphinx-build -W docs docs/_build

bench: need-data $(VENV)/.installed-bench
	$(BIN)/python benchmarks/speed.py "$(DATA)"
	$(BIN)/python benchmarks/scale.py "$(DATA)"
	$(BIN)/pip install --quiet --no-deps --ignore-requires-python "brain-slam>=0.1.3"
	$(BIN)/python benchmarks/pits.py "$(DATA)"

# The model of each fold. Its steps are cached, so `accuracy` and `papers` share them.
evaluation: need-data $(VENV)/.installed-bench
	$(BIN)/python tools/training_set.py "$(DATA)" build/training-set
	$(BIN)/sulcflow evaluate build/training-set build/evaluation --annot DKT31 --as-published

papers: evaluation
	$(BIN)/python benchmarks/repeat_papers.py "$(DATA)" build/evaluation build/papers

accuracy: evaluation
	$(BIN)/python benchmarks/accuracy.py "$(DATA)" build/evaluation
	$(BIN)/python benchmarks/anatomy.py "$(DATA)"
	$(BIN)/python benchmarks/enigma.py "$(DATA)"
	$(BIN)/python benchmarks/facts.py "$(DATA)"
	$(BIN)/python benchmarks/names.py "$(DATA)"
	$(BIN)/python benchmarks/orientation.py "$(DATA)"
	$(BIN)/python benchmarks/profiles.py "$(DATA)"
	$(BIN)/python benchmarks/robustness.py "$(DATA)"

reliability: need-data $(VENV)/.installed-bench
	$(BIN)/python benchmarks/reliability.py "$(DATA)" build/reliability
	$(BIN)/python benchmarks/width.py "$(DATA)" build/reliability

model: need-data $(VENV)/.installed
	$(BIN)/python tools/training_set.py "$(DATA)" build/training-set
	$(BIN)/python tools/fsaverage_data.py "$(DATA)" build/training-set
	$(BIN)/sulcflow train build/training-set sulcflow/data/model --annot DKT31 --with-unlabelled \
		--work-dir build/training --credit "$(CREDIT)" --licence "CC BY-NC-SA 3.0"
	$(BIN)/python tools/published_model.py build/training-set
	$(BIN)/python tools/brainvisa_atlas.py "$(DATA)"
	$(BIN)/python tools/painted_parts.py "$(DATA)"

install-lowest: $(LOWEST)/.pinned

# This numba gets a cache of its own, or else it would overwrite the kernels of the newer one.
test-lowest: install-lowest
	PYTHONPATH="$(CURDIR)" NUMBA_CACHE_DIR="$(abspath $(LOWEST))/kernels" $(LOWEST)/bin/python tests/smoke.py

test-slurm: $(VENV)/.installed
	PATH="$(abspath $(BIN)):$$PATH" tests/slurm.sh

test-image: need-data $(VENV)/.installed
	PATH="$(abspath $(BIN)):$$PATH" tests/image.sh "$(DATA)/subjects" S1

need-data:
	@test -d "$(DATA)" || { echo "Set DATA or SULCFLOW_TEST_DATA to the folder of real brains."; exit 1; }

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

# The lowest versions have wheels only for the lowest Python that we allow, so PYTHON must be that one.
$(LOWEST)/.pinned: pyproject.toml tools/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python tools/lowest_versions.py >$(LOWEST)/requirements.txt
	$(LOWEST)/bin/pip install --quiet --no-compile --requirement $(LOWEST)/requirements.txt
	touch $@

# freesurfer-stats pins an old pandas, and Pydra 1.0 cannot stand beside 0.25, so both come without their dependencies.
$(VENV)/.installed-test: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[test]"
	$(BIN)/pip install --quiet --no-deps freesurfer-stats
	$(BIN)/pip install --quiet --no-deps --upgrade --target $(VENV)/pydra-1 "pydra>=1.0a12"
	touch $(VENV)/pydra-1/pydra/__init__.py  # or else 0.25, a regular package, would go before it
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/pip install --quiet --editable ".[$*]"
	touch $@
