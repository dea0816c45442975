# demo, test, test-current, test-engines, test-arm, release, site and bench install what they lack; see tools/setup.sh.
# All but `demo` build into build/ and leave your own R library alone.

export PATH := $(PATH):$(or $(CARGO_HOME),$(HOME)/.cargo)/bin
export CARGO_TARGET_DIR ?= $(CURDIR)/src/rust/target
CARGO_FLAGS = --manifest-path src/rust/Cargo.toml --locked -j 2
LIBRARY = $(CURDIR)/build/library
WITH_LIBRARY = R_LIBS="$(LIBRARY):$(R_LIBS)"
STUDIES = $(filter-out %-designs.R,$(wildcard bench/studies/*.R bench/papers/*.R bench/performance/*.R))

.PHONY: demo test test-rust test-build test-current test-engines test-arm mutants install lint lint-rust lint-r check document release site bench

demo:
	sh tools/setup.sh build
	Rscript -e 'if (file.access(.libPaths()[1], 2) != 0) dir.create(Sys.getenv("R_LIBS_USER"), recursive = TRUE)'
	R CMD INSTALL .
	Rscript -e 'library(cqrrs)' -e 'model <- log(wage) ~ education + experience + I(experience^2)' \
	  -e 'summary(crq_fit(model, tau = 0.9, data = cps1988, right = log(985), method = "tail"))'

# Each half leaves a core idle for minutes, so the two run side by side.
test:
	sh tools/setup.sh test
	$(MAKE) lint-rust test-rust test-build & rust=$$!; $(MAKE) lint-r check; r=$$?; wait $$rust && exit $$r

test-rust:
	cargo test $(CARGO_FLAGS) -p cqrrs-core

test-build:
	sh tools/test-build.sh

# The tests again, under a later Debian's R, Rust and packages; see the script for SUITE, ROOT and ONLY.
test-current:
	sh tools/setup.sh build
	sh tools/test-current.sh

# The database tests on DuckDB, MariaDB and Spark; see the script for ROOT and ENGINES.
test-engines:
	sh tools/setup.sh engines
	sh tools/engines/run.sh

# The tests that pin values, on emulated ARM; see the script for ROOT and ONLY.
test-arm:
	sh tools/setup.sh arm
	sh tools/arm/run.sh

# How many planted errors the core's tests miss; see the script for SEED and COUNT.
mutants:
	sh tools/mutants.sh

install:
	mkdir -p "$(LIBRARY)"
	R CMD INSTALL --library="$(LIBRARY)" .

lint: lint-rust lint-r

lint-rust:
	cargo fmt --manifest-path src/rust/Cargo.toml --all --check
	cargo check $(CARGO_FLAGS) --workspace
	cargo clippy $(CARGO_FLAGS) --workspace --all-targets -- -D warnings

# lintr finds the package's own functions in the installed copy.
lint-r: install
	Rscript tools/layers.R
	Rscript tools/messages.R
	$(WITH_LIBRARY) Rscript tools/lint.R

# Builds the vignettes, then runs the examples and testthat inside R CMD check.
check:
	sh tools/postgres.sh sh tools/check.sh

document:
	Rscript tools/document.R

release:
	sh tools/setup.sh test
	sh tools/release.sh

site:
	sh tools/setup.sh site
	$(MAKE) install
	LC_ALL=C.UTF-8 $(WITH_LIBRARY) Rscript tools/site.R

bench:
	sh tools/setup.sh bench
	$(MAKE) install
	for study in $(STUDIES); do $(WITH_LIBRARY) Rscript $$study || exit 1; done
