# Every target sets up what it needs under build/, and does nothing where that is current.

PYTHON ?= $$(scripts/find-python)
FILE ?= examples/services.nix

VENV := build/venv/bin
SITE := build/site/requirements.txt
GRAALVM := build/graalvm/assembled

.DELETE_ON_ERROR:
.PHONY: help graalpy

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-16s %s\n", $$1, $$2 }' Makefile

graalpy: build/bin/graalpy $(SITE) ## Build build/bin/graalpy: GraalPy with its JIT and nixpoly

$(VENV)/pip:
	$(PYTHON) -m venv build/venv

$(SITE): pyproject.toml | $(VENV)/pip
	@scripts/install-site $(VENV)/python

$(GRAALVM): polyglot/launchers/pom.xml scripts/assemble-graalvm
	@scripts/assemble-graalvm
	@touch $@

build/bin/graalpy: polyglot/launchers/graalpy polyglot/launchers/launch.sh $(GRAALVM) | $(SITE)
	@mkdir -p $(@D) && install $< $@
	@scripts/train graalpy $@ polyglot/launchers/training.py
