# Every target sets up what it needs under build/, and does nothing where that is current.

PYTHON ?= $$(scripts/find-python)
NEWEST_PYTHON ?= $$(scripts/find-newest-python)
FILE ?= examples/services.nix

VENV := build/venv/bin
DEV := build/venv/dev
SITE := build/site/requirements.txt
GRAALVM := build/graalvm/assembled
LINKED := build/graalvm/jlink.log
GRAALPY_CACHE := build/graalvm/graalpy.trained
TABLES := build/graalvm/tables.jar
BUNDLE := build/bundle/build
JAR := build/nixpoly.jar
PLUGIN := build/nixpoly-maven-plugin.jar
ANTLR := build/antlr4-4.13.2-complete.jar
NODE_TOOLS := node_modules/.package-lock.json
PACKAGE := build/nixpoly.tgz
NODE_BIN := node_modules/.bin
REPORTS := build/reports
TRAINING := polyglot/launchers/training
# Each run of tests leaves a report in a folder of its target's name, which `make test` reads for skips.
PYTEST = -m pytest -q -p no:cacheprovider --durations=5 --junitxml=$(REPORTS)/$@/report.xml
# For runs in which nothing gets hot, and the compilers would only take the cores. Tests run Git
# often, and each fork copies the page tables, so the young heap is small and its pages are large.
NO_JIT := --vm.XX:TieredStopAtLevel=1 --vm.XX:ReservedCodeCacheSize=240m \
	--experimental-options --engine.Compilation=false \
	--vm.Xmn128m --vm.XX:+IgnoreUnrecognizedVMOptions --vm.XX:+UseTransparentHugePages
MAVEN := JAVA_HOME=$(CURDIR)/build/graalvm/jdk scripts/maven -Dexec.skip

# The parts of `make test`. The longest come first, so that `make --jobs` ends with short ones.
SUITES := test-tools test-core test-graalpy-cold test-launchers test-graalpy-hot test-java \
	test-jit-target test-node
TOOLS_TESTS := tests/cli tests/lsp tests/tools

# These tests depend on the Python that runs them: on its stack, threads, signals, code objects,
# garbage collector and standard library. Only the first of them run long enough for a JIT.
HOT_TESTS := tests/runtime/test_jit.py tests/runtime/test_limits.py tests/compiler/test_compiler.py
COLD_TESTS := tests/language/test_language.py tests/api tests/compiler/test_recursion.py \
	tests/fetch/test_http.py tests/fetch/test_archives.py tests/files
# These language cases recurse without end, which takes minutes without the JIT.
DEEP_CASES := (test_language and (stack-overflow or infinite-recursion))
NEWEST_TESTS := $(HOT_TESTS) $(COLD_TESTS) tests/compiler/test_code_cache.py tests/formats \
	tests/regex tests/system tests/tools/test_coverage.py tests/tools/test_profile.py \
	tests/cli/test_debugger.py

sources = $(shell find $(1) -name __pycache__ -prune -o -type f -print)
PYTHON_SOURCES := $(call sources,nixpoly generated)
JAVA_SOURCES := $(call sources,polyglot/pom.xml polyglot/src/main)

# Without bytecode, every process that the tests start would compile all that it imports again.
unexport PYTHONDONTWRITEBYTECODE

.DELETE_ON_ERROR:
.PHONY: help run test $(SUITES) test-cpython test-graalpy test-graalpy-all test-newest \
	test-newest-all lint generate check-generated inputs graalpy polyglot maven-install node playground \
	table bench clean

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z-]+:.*## / { printf "  make %-18s %s\n", $$1, $$2 }' Makefile

run: ## Evaluate an example, or FILE=..., on GraalPy if Java and Maven are there
	@MAKE="$(MAKE)" scripts/run "$(FILE)"

graalpy: $(GRAALPY_CACHE) build/bin/nixpoly-nix $(SITE) ## Build build/bin/graalpy: GraalPy with its JIT and nixpoly

polyglot: $(JAR) $(PLUGIN) build/bin/polyglot-java build/bin/polyglot-js ## Build the jar, the Maven plugin and the launchers

maven-install: $(JAR) $(PLUGIN) ## Put the jar and the Maven plugin into your local Maven repository
	@scripts/maven-install

node: $(PACKAGE) ## Build the npm package

playground: build/playground/index.html ## Build a static page that evaluates Nix in the browser

test: $(SUITES) ## Run all tests, and say which were skipped
	@echo "All tests that ran have passed."
	@$(VENV)/python scripts/report-skips $(SUITES:%=$(REPORTS)/%)

inputs: ## Fetch Nix's own tests and the real code that tests and benchmarks read
	scripts/fetch-inputs tests/inputs.txt build/inputs

test-cpython: test-core test-tools ## Run pytest on CPython, in these two halves

test-core: $(DEV) ## Test the evaluator, the store and the Python API
	$(VENV)/python $(PYTEST) $(addprefix --ignore ,tests/jvm $(TOOLS_TESTS))

test-tools: $(DEV) ## Test the commands, the tools and the language server
	$(VENV)/python $(PYTEST) $(TOOLS_TESTS)

test-jit-target: $(DEV) ## Run the code that is shaped for GraalPy's JIT on CPython, which is quicker
	NIXPOLY_TARGET=jit $(VENV)/python $(PYTEST) tests/language tests/compiler tests/builtins tests/runtime \
		-k 'not (test_polling or test_handlers or strings_have_a_limit)'

test-newest: build/newest/dev ## Run what depends on the runtime on the newest Python that is installed
	build/newest/bin/python $(PYTEST) $(NEWEST_TESTS)

test-newest-all: build/newest/dev ## Run all of test-cpython on that Python
	build/newest/bin/python $(PYTEST) --ignore tests/jvm

test-graalpy: test-graalpy-hot test-graalpy-cold ## Run what depends on the runtime on GraalPy, in these two halves

test-graalpy-hot: graalpy ## Test limits, depth and code of any shape, with the JIT
	build/bin/graalpy $(PYTEST) --assert=plain $(HOT_TESTS) tests/language/test_language.py \
		-k 'not (test_language or tail_calls_do_not_grow) or $(DEEP_CASES)'

test-graalpy-cold: graalpy ## Test the language cases, the Python API, files and downloads, without it
	build/bin/graalpy $(NO_JIT) $(PYTEST) --assert=plain $(COLD_TESTS) -k 'not $(DEEP_CASES)'

# The tests that are ignored would start a JVM for each command.
test-graalpy-all: graalpy ## Run on GraalPy the optimiser, Git, the store, flakes and all else that suits it
	build/bin/graalpy $(PYTEST) --assert=plain tests/language tests/api tests/compiler tests/runtime \
		tests/tools/test_test_runner.py tests/tools/test_coverage.py tests/cli/test_debugger.py \
		--ignore tests/language/test_nixpkgs_scripts.py --ignore tests/compiler/test_code_cache.py
	build/bin/graalpy $(NO_JIT) $(PYTEST) --assert=plain tests/fetch tests/files tests/flakes \
		tests/store tests/cli/nix --ignore-glob '*/cli/nix/test_[ps]*'

test-java: $(JAR) ## Run JUnit
	@rm -rf $(REPORTS)/$@
	$(MAVEN) -f polyglot/pom.xml test

test-launchers: graalpy polyglot $(DEV) ## Test the launchers, the Maven plugin, and a project that uses the installed jar
	$(VENV)/python $(PYTEST) tests/jvm

test-node: build/node/user playground $(DEV) ## Test the npm package, the playground and the debug adapter
	@mkdir -p $(REPORTS)/$@
	node --test --test-reporter=spec --test-reporter-destination=stdout \
		--test-reporter=junit --test-reporter-destination=$(REPORTS)/$@/report.xml tests/node/*.test.js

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

table: polyglot build/venv/bench ## Measure the reference table, in at most 20 minutes
	$(VENV)/python bench/run.py table

bench: graalpy polyglot node build/venv/bench ## Run the benchmarks; ARGS=... goes to bench/run.py
	$(VENV)/python bench/run.py $(ARGS)

clean: ## Remove all that was built
	rm -rf build node_modules polyglot/target polyglot/maven-plugin/target

$(VENV)/pip:
	$(PYTHON) -m venv build/venv

# The checkout, installed in place with the extra of that name.
$(DEV) build/venv/bench: pyproject.toml | $(VENV)/pip
	$(VENV)/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[$(@F)]'
	@touch $@

build/newest/dev: pyproject.toml
	$(NEWEST_PYTHON) -m venv build/newest
	build/newest/bin/python -m pip install --quiet --disable-pip-version-check --no-compile --editable '.[dev]'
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

$(LINKED): scripts/link-java $(GRAALVM)
	@scripts/link-java
	@touch $@

$(TABLES): $(call sources,polyglot/src/main/java/org/nixpoly/tables) $(GRAALVM)
	@rm -rf build/tables
	build/graalvm/jdk/bin/javac -Xlint:all -Werror -d build/tables $(filter %.java,$^)
	@build/graalvm/jdk/bin/jar --create --file $@ -C build/tables .

build/bin/graalpy: polyglot/launchers/graalpy polyglot/launchers/launch.sh $(TABLES) | $(SITE)
	@mkdir -p $(@D) && install $< $@

# The launcher works without its start-up cache, so a build of the jar alone does not wait for one.
$(GRAALPY_CACHE): build/bin/graalpy $(LINKED) $(call sources,$(TRAINING))
	@scripts/train graalpy $< $(TRAINING)/train.py
	@touch $@

build/bin/nixpoly-nix: polyglot/launchers/nixpoly-nix
	@mkdir -p $(@D) && install $< $@

$(BUNDLE): polyglot/bundle.py $(PYTHON_SOURCES) $(SITE) $(GRAALVM) | build/bin/graalpy
	build/bin/graalpy $(NO_JIT) polyglot/bundle.py $(@D)

$(JAR): $(BUNDLE) $(JAVA_SOURCES)
	@rm -f polyglot/target/*.jar
	$(MAVEN) -f polyglot/pom.xml -Dmaven.test.skip package
	@cp polyglot/target/nixpoly-*-sources.jar build/nixpoly-sources.jar
	@cp polyglot/target/nixpoly-*-javadoc.jar build/nixpoly-javadoc.jar
	@cp polyglot/target/nixpoly-*[0-9].jar $@

$(PLUGIN): $(call sources,polyglot/maven-plugin/pom.xml polyglot/maven-plugin/src) | $(GRAALVM)
	@rm -rf polyglot/maven-plugin/target
	$(MAVEN) -f polyglot/maven-plugin/pom.xml -Dmaven.test.skip package
	@cp polyglot/maven-plugin/target/nixpoly-*-sources.jar build/nixpoly-maven-plugin-sources.jar
	@cp polyglot/maven-plugin/target/nixpoly-*[0-9].jar $@

# The launchers take Python from build/bundle, so only a change in Java costs a new start-up cache.
build/bin/polyglot-java: polyglot/launchers/polyglot-java polyglot/launchers/launch.sh \
		$(JAVA_SOURCES) $(LINKED) | $(JAR)
	@cp $(JAR) build/graalvm/nixpoly.jar && install $< $@
	@scripts/train polyglot $@ $(TRAINING)/Training.java $(TRAINING)/default.nix

build/bin/polyglot-js: polyglot/launchers/polyglot-js | build/bin/polyglot-java
	@install $< $@
