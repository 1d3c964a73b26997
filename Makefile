# `make` runs the course into build/. The other targets: lab, report, check, test, oldest, lint,
# sync, notebooks, bench, ranges, reproduce, clean.

PYTHON ?= python3
BIN := .venv/bin
COMMA := ,
READY := .venv/.installed
TOOLS := .venv/.tools-installed
COMPILED := .venv/.compiled
# How many notebooks run at once.
JOBS ?= 2
NAMES := $(basename $(notdir $(wildcard notebooks/*.py)))
# The papers' lessons, whose grids can be stored.
PAPERS = $(basename $(notdir $(shell grep -l '^store = ' notebooks/*.py)))
LIBRARY := $(shell find spreadlib -name '*.py' -o -name '*.csv')

# Execute a script into the target, with these options for papermill. A failed run leaves its
# notebook in unfinished/, to look at.
define execute
@mkdir -p $(@D)/unfinished
@echo "running $*"
@$(BIN)/jupytext --quiet --to ipynb --opt notebook_metadata_filter=-jupytext --output - $< >$(@D)/unfinished/$(@F)
@$(BIN)/python -m spreadlib._papermill --kernel python3 --no-progress-bar --log-level WARNING $(1) $(@D)/unfinished/$(@F) $(@D)/unfinished/$(@F)
@mv $(@D)/unfinished/$(@F) $@
endef

# Make these notebooks side by side.
side_by_side = @$(MAKE) --silent --jobs=$(JOBS) $(1)

# Install these extras at their pinned versions, or else at the newest that this machine can have.
define install
@echo "installing spreadlib[$(1)]"
@$(BIN)/python -m pip install --quiet --only-binary :all: -c constraints.txt -e '.[$(1)]' || { \
	echo "The versions in constraints.txt cannot be installed here. They have no wheels for Intel"; \
	echo "Macs or the newest Python. Falling back on the ranges in pyproject.toml, which are less tested."; \
	$(BIN)/python -m pip install --quiet --prefer-binary -e '.[$(1)]'; }
endef

# The python3 kernel starts whichever python comes first.
export PATH := $(CURDIR)/$(BIN):$(PATH)

# The user's values reach the shell as variables, never as part of a command, so any path works.
SETTINGS := NETWORK OUT BETA GAMMA SEED WINDOW DIRECTED ENDS WEIGHT NODES LATENT CASES SCHEDULER
$(foreach name,$(SETTINGS),$(eval override $(name) := $$(value $(name))))
export $(SETTINGS)

.PHONY: all lab report check test oldest lint sync notebooks bench ranges reproduce clean

all: $(COMPILED)
	+$(call side_by_side,$(NAMES:%=build/%.ipynb))
	@$(BIN)/spreadlib pages build

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "spreadlib needs Python 3.11+: set PYTHON=")'
	$(PYTHON) -m venv .venv
	$(call install,notebooks$(COMMA)dask)
	@touch $@

$(TOOLS): $(READY)
	$(call install,dev$(COMMA)parquet)
	@touch $@

$(COMPILED): $(LIBRARY) $(READY)
	@$(BIN)/spreadlib compile
	@touch $@

build/%.ipynb: notebooks/%.py $(COMPILED)
	$(call execute,--execution-timeout 600)

lab: sync $(COMPILED)
	$(BIN)/jupyter lab --MappingKernelManager.transport_encryption=auto notebooks/00_your_network.ipynb

report: $(READY)
	@test -n "$$NETWORK" || { echo "usage: make report NETWORK=path [OUT= BETA= GAMMA= SEED= WINDOW= DIRECTED=yes ENDS=a,b WEIGHT= NODES= LATENT= CASES=]" >&2; exit 2; }
	@case "$$DIRECTED" in ""|yes|no) ;; *) echo "DIRECTED must be yes or no, not $$DIRECTED" >&2; exit 2;; esac
	@$(BIN)/spreadlib report $${OUT:+"--out=$$OUT"} $${BETA:+"--beta=$$BETA"} \
		$${GAMMA:+"--gamma=$$GAMMA"} $${SEED:+"--seed=$$SEED"} $${WINDOW:+"--window=$$WINDOW"} \
		$${WEIGHT:+"--weight=$$WEIGHT"} $${NODES:+"--nodes=$$NODES"} $${LATENT:+"--latent=$$LATENT"} \
		$${CASES:+"--cases=$$CASES"} $${ENDS:+"--columns=$$ENDS"} $(if $(filter yes,$(DIRECTED)),--directed) \
		$(if $(filter no,$(DIRECTED)),--no-directed) $(OPTIONS) -- "$$NETWORK"

# Before each commit: all but the tests that are marked slow.
check: lint
	$(BIN)/pytest -n 2 --dist worksteal -q -m "not slow"

test: $(TOOLS) $(COMPILED)
	$(BIN)/pytest -n 2 --dist worksteal

# The tests again, with each required dependency in the oldest series that pyproject.toml allows.
oldest: OLD := $(CURDIR)/build/oldest
oldest:
	$(PYTHON) -m venv "$(OLD)"
	sed -n '/^dependencies/,/^]/s/ *"\(.*\)>=\(.*\)",/\1==\2.*/p' pyproject.toml >"$(OLD)/pins.txt"
	"$(OLD)/bin/python" -m pip install --quiet -c "$(OLD)/pins.txt" -e '.[notebooks,dask,parquet,dev]'
	export PATH="$(OLD)/bin:$$PATH" NUMBA_CACHE_DIR="$(OLD)/kernels"; \
		spreadlib compile && pytest -n 2 --dist worksteal

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Carry an edit of either file of a pair over to the other.
sync: $(READY)
	$(BIN)/jupytext --sync notebooks/*.py

# Put freshly executed notebooks in notebooks/, to commit.
notebooks: $(COMPILED)
	+$(call side_by_side,$(NAMES:%=build/%.ipynb))
	$(BIN)/python tests/pairs.py --update build

bench: $(READY)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[bench]'
	$(BIN)/python tests/benchmarks/peers.py
	$(BIN)/python tests/benchmarks/diseases.py
	$(BIN)/python tests/benchmarks/inference.py
	$(BIN)/python tests/benchmarks/machine.py

# Where each theory can be trusted, and whether its warnings say so.
ranges: $(READY)
	$(BIN)/python tests/benchmarks/ranges.py --out build/ranges

# Finished notebooks are skipped, and an unfinished one reuses its cells in build/paper/cells.
reproduce: $(COMPILED)
	+$(call side_by_side,$(PAPERS:%=build/paper/%.ipynb))
	@$(BIN)/spreadlib pages build/paper

build/paper/%.ipynb: notebooks/%.py $(COMPILED)
	$(call execute,-p size paper -r store build/paper/cells -r scheduler "$$SCHEDULER")

clean:
	rm -rf build/*.ipynb build/*.html build/searchindex.js build/objects.inv
	rm -rf build/_static build/_images build/docs build/reference
