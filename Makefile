# Every target sets up what it needs under build/, and does nothing where that is current.

PYTHON ?= $$(scripts/find-python)
NEWEST_PYTHON ?= $$(scripts/find-newest-python)
FILE ?= examples/services.nix

VENV := build/venv/bin
DEV := build/venv/dev
SITE := build/site/requirements.txt
GRAALVM := build/graalvm/assembled
TABLES := build/graalvm/tables.jar
BUNDLE := build/bundle/build
JAR := build/nixpoly.jar
ANTLR := build/antlr4-4.13.2-complete.jar
NODE_TOOLS := node_modules/.package-lock.json
PACKAGE := build/nixpoly.tgz
NODE_BIN := node_modules/.bin
SKIPPED := build/skipped.txt
TRAINING := polyglot/launchers/training
PYTEST := -m pytest -q --assert=plain -p no:cacheprovider
# For tests in which nothing gets hot, and the compilers would only take the cores. They run Git
# often, and each fork copies the page tables, so the young heap is small and its pages are large.
NO_JIT := --vm.XX:TieredStopAtLevel=1 --experimental-options --engine.Compilation=false \
	--vm.Xmn128m --vm.XX:+IgnoreUnrecognizedVMOptions --vm.XX:+UseTransparentHugePages
MAVEN := JAVA_HOME=$(CURDIR)/build/graalvm/jdk scripts/maven -f polyglot/pom.xml -Dexec.skip

sources = $(shell find $(1) -name __pycache__ -prune -o -type f -print)
PYTHON_SOURCES := $(call sources,nixpoly generated)
JAVA_SOURCES := $(call sources,polyglot/pom.xml polyglot/src/main)

.DELETE_ON_ERROR:
.NOTPARALLEL:
.PHONY: help run test test-cpython test-newest test-graalpy test-java test-node lint generate check-generated \
	inputs graalpy polyglot node playground bench clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-16s %s\n", $$1, $$2 }' Makefile

run: ## Evaluate an example, or FILE=..., on GraalPy if Java and Maven are there
	@MAKE="$(MAKE)" scripts/run "$(FILE)"

graalpy: build/bin/graalpy build/bin/nixpoly-nix $(SITE) ## Build build/bin/graalpy: GraalPy with its JIT and nixpoly

polyglot: $(JAR) build/bin/polyglot-java build/bin/polyglot-js ## Build the jar and its launchers

node: $(PACKAGE) ## Build the npm package

playground: build/playground/index.html ## Build a static page that evaluates Nix in the browser

test: ## Run all tests, and say which were skipped
	@mkdir -p build && : >$(SKIPPED)
	@NIXPOLY_SKIP_LOG="$(CURDIR)/$(SKIPPED)" $(MAKE) --no-print-directory test-cpython test-node test-graalpy test-java
	@echo "All tests that ran have passed. Skipped: $$(wc -l <$(SKIPPED))"
	@sort $(SKIPPED) | uniq -c | sort -rn

inputs: ## Fetch Nix's own tests and the real code that tests and benchmarks read
	scripts/fetch-inputs tests/inputs.txt build/inputs

test-cpython: $(DEV) ## Run pytest on CPython
	$(VENV)/python -m pytest --ignore tests/jvm

test-newest: build/newest/dev ## Run the same on the newest Python that is installed
	build/newest/bin/python -m pytest --ignore tests/jvm

# The two runs take a core each. The tests that are ignored would start a JVM for each command.
test-graalpy: graalpy ## Run the tests of the language, the compiler, limits, the API and the store on GraalPy
	build/bin/graalpy $(NO_JIT) $(PYTEST) tests/fetch tests/files tests/flakes tests/store tests/cli/nix \
		--ignore-glob '*/cli/nix/test_[ps]*' >build/no-jit.log 2>&1 & \
	build/bin/graalpy $(PYTEST) tests/language tests/api tests/compiler tests/runtime \
		tests/tools/test_test_runner.py tests/tools/test_coverage.py tests/cli/test_debugger.py \
		--ignore tests/language/test_nixpkgs_scripts.py --ignore tests/compiler/test_code_cache.py; \
	status=$$?; wait $$! || status=1; cat build/no-jit.log; exit $$status

test-java: polyglot $(DEV) ## Run JUnit, and the tests of the launchers and the installed jar
	$(MAVEN) test
	$(VENV)/python -m pytest tests/jvm

test-node: build/node/user playground $(DEV) ## Test the npm package, the playground and the debug adapter
	node --test --test-reporter=spec tests/node/*.test.js

lint: $(DEV) $(NODE_TOOLS) ## Run the linters, the formatters' checks, the type checkers and the check of layers
	$(VENV)/ruff check .
	$(VENV)/ruff format --check .
	$(VENV)/mypy
	$(VENV)/lint-imports --no-cache
	$(NODE_BIN)/biome ci --error-on-warnings .
	$(NODE_BIN)/tsc --project node --noEmit
	$(NODE_BIN)/tsc --project playground

generate: $(ANTLR) $(DEV) ## Write generated/ from grammar/
	$(VENV)/python grammar/generate.py $(ANTLR) generated

check-generated: $(ANTLR) $(DEV) ## Fail if generated/ is stale
	@rm -rf build/generated
	$(VENV)/python grammar/generate.py $(ANTLR) build/generated
	@diff -rq -x __pycache__ generated build/generated || { echo "Run 'make generate'."; exit 1; }

bench: graalpy polyglot node build/venv/bench ## Run the benchmarks; ARGS=... goes to bench/run.py
	$(VENV)/python bench/run.py $(ARGS)

clean: ## Remove all that was built
	rm -rf build node_modules polyglot/target

$(VENV)/pip:
	$(PYTHON) -m venv build/venv

# The checkout, installed in place with the extra of that name.
$(DEV) build/venv/bench: pyproject.toml | $(VENV)/pip
	$(VENV)/python -m pip install --quiet --disable-pip-version-check --editable '.[$(@F)]'
	@touch $@

build/newest/dev: pyproject.toml
	$(NEWEST_PYTHON) -m venv build/newest
	build/newest/bin/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

$(NODE_TOOLS): package-lock.json
	npm ci --no-audit --no-fund --loglevel=error
	@touch $@

$(PACKAGE): $(call sources,node) $(PYTHON_SOURCES) docs/node.md $(NODE_TOOLS) $(SITE)
	@rm -rf build/node
	$(NODE_BIN)/tsc --project node
	node node/build.js
	cd build/node && mv "$$(npm pack --silent ./package)" ../../$@

build/playground/index.html: $(call sources,playground) $(PACKAGE)
	@rm -rf $(@D)
	node playground/build.js
	@echo "To try it: python3 -m http.server --bind localhost --directory $(@D)"

# An empty project, with the package installed as a user would have it.
build/node/user: $(PACKAGE)
	@rm -rf $@ && mkdir $@ && echo '{}' >$@/package.json
	npm install --prefix $@ --prefer-offline --no-audit --no-fund --loglevel=error $(CURDIR)/$<

$(SITE): pyproject.toml | $(VENV)/pip
	@scripts/install-site $(VENV)/python

$(ANTLR):
	scripts/maven -f polyglot/launchers/pom.xml dependency:copy \
		-Dartifact=org.antlr:antlr4:4.13.2:jar:complete -DoutputDirectory=$(CURDIR)/build

$(GRAALVM): polyglot/launchers/pom.xml scripts/assemble-graalvm
	@scripts/assemble-graalvm
	@touch $@

$(TABLES): $(call sources,polyglot/src/main/java/org/nixpoly/tables) $(GRAALVM)
	@rm -rf build/tables
	build/graalvm/jdk/bin/javac -Xlint:all -Werror -d build/tables $(filter %.java,$^)
	@build/graalvm/jdk/bin/jar --create --file $@ -C build/tables .

build/bin/graalpy: polyglot/launchers/graalpy polyglot/launchers/launch.sh $(TABLES) \
		$(call sources,$(TRAINING)) | $(SITE)
	@mkdir -p $(@D) && install $< $@
	@scripts/train graalpy $@ $(TRAINING)/train.py

build/bin/nixpoly-nix: polyglot/launchers/nixpoly-nix
	@mkdir -p $(@D) && install $< $@

$(BUNDLE): polyglot/bundle.py $(PYTHON_SOURCES) $(SITE) $(GRAALVM) | build/bin/graalpy
	build/bin/graalpy polyglot/bundle.py $(@D)

$(JAR): $(BUNDLE) $(JAVA_SOURCES)
	@rm -f polyglot/target/*.jar
	$(MAVEN) -Dmaven.test.skip package
	@cp polyglot/target/nixpoly-*.jar $@

# The launchers take Python from build/bundle, so only a change in Java costs a new start-up cache.
build/bin/polyglot-java: polyglot/launchers/polyglot-java polyglot/launchers/launch.sh \
		$(JAVA_SOURCES) $(GRAALVM) | $(JAR)
	@cp $(JAR) build/graalvm/nixpoly.jar && install $< $@
	@scripts/train polyglot $@ $(TRAINING)/Training.java $(TRAINING)/default.nix

build/bin/polyglot-js: polyglot/launchers/polyglot-js | build/bin/polyglot-java
	@install $< $@
