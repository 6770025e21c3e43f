# With a ROS 2 sourced, these targets use it. With none, they install the embedded runtime in .venv.
# RUNTIME=jazzy takes Jazzy's rclpy wheels instead, in .venv-jazzy.
TESTS ?= test

ifeq ($(RUNTIME),jazzy)
ifeq ($(origin PYTHON),undefined)
PYTHON := $(or $(shell embedded/find_python.sh 3.12),python3.12)
endif
VERSIONS = 3.12
IS_SUPPORTED = sys.version_info[:2] == (3, 12)
VENV = .venv-jazzy
BUILD = build/embedded-jazzy
WHEELS = embedded/jazzy.txt
else ifeq ($(RUNTIME),)
PYTHON ?= python3
VERSIONS = 3.10 or later
IS_SUPPORTED = sys.version_info >= (3, 10)
VENV = .venv
BUILD = build/embedded
WHEELS = embedded/runtime.txt embedded/build.txt
else
$(error RUNTIME is jazzy or empty, not $(RUNTIME))
endif

.PHONY: demo test bench bench-peers build lint clean python

demo: build
	@$(IN_ROS) pose-bridge demo

# The ROS tests mostly wait, each in a domain of its own, so several files run at a time.
PARALLEL = $$(python3 -c 'import xdist' 2>/dev/null && echo --numprocesses=4 --dist=loadfile)

# TESTS are files or folders, and ARGS go to pytest, as in: make test TESTS=test/node ARGS='-k kuka'
test: build
	@$(IN_ROS) python3 -c 'import pytest, scipy' || \
	  { echo 'Missing prerequisite: python3-pytest and python3-scipy' >&2; exit 1; }
	@$(IN_ROS) cd build && python3 -m pytest $(PARALLEL) $(addprefix ../,$(TESTS)) $(ARGS)

python:
	@$(PYTHON) -c 'import sys; sys.exit(not $(IS_SUPPORTED))' 2>/dev/null || \
	  { echo 'Missing prerequisite: Python $(VERSIONS), as $(PYTHON)' >&2; exit 1; }

ifeq ($(ROS_DISTRO)$(AMENT_PREFIX_PATH),)

IN_ROS = export PATH="$(CURDIR)/$(VENV)/bin:$$PATH"; unset _ROS_WHEELS_BOOTSTRAP_COMPLETE;

$(VENV)/installed: $(WHEELS) embedded/dev.txt | python
	@$(PYTHON) embedded/wheels.py --check
	@echo 'Installing the embedded ROS 2 runtime in $(VENV) ...' >&2
	@rm -rf $(VENV) $(BUILD) && $(PYTHON) -m venv $(VENV)
	@$(IN_ROS) python3 -m pip install --quiet $(addprefix -r ,$^)
	@touch $@

build: $(VENV)/installed
	@$(IN_ROS) rm -rf $(VENV)/lib/*/site-packages/pose_bridge && python3 embedded/wheels.py $(BUILD)

else

ifneq ($(RUNTIME),)
$(error RUNTIME=$(RUNTIME) installs ROS wheels, which would clash with the sourced ROS 2)
endif

BUILD = build/ros-$(ROS_DISTRO)
IN_ROS = . "$(CURDIR)/$(BUILD)/install/share/pose_bridge/local_setup.sh";

build: python
	@for tool in cmake c++; do command -v $$tool >/dev/null || \
	  { echo "Missing prerequisite: $$tool" >&2; exit 1; }; done
	@for module in rclpy tf2_msgs diagnostic_msgs numpy yaml; do \
	  $(PYTHON) -c "import $$module" 2>/dev/null || { echo "Missing prerequisite: $$module;" \
	  "run rosdep install --from-paths . --ignore-src" >&2; exit 1; }; done
	@mkdir -p $(BUILD) && { cmake -S . -B $(BUILD) -DBUILD_TESTING=OFF \
	  -DCMAKE_INSTALL_PREFIX="$(CURDIR)/$(BUILD)/install" \
	  -DPython3_EXECUTABLE="$$($(PYTHON) -c 'import sys; print(sys.executable)')" && \
	  cmake --build $(BUILD) --target install; } >$(BUILD)/log 2>&1 || { cat $(BUILD)/log; exit 1; }

endif

# ARGS choose the benchmarks, as in: make bench ARGS='node soak'
bench: build
	@$(IN_ROS) cd build && python3 ../bench/run.py $(ARGS)

.venv-bench/installed: bench/requirements.txt | python
	@$(PYTHON) -m venv .venv-bench && .venv-bench/bin/pip install --quiet -r $< && touch $@

bench-peers: .venv-bench/installed
	@PYTHONPATH="$(CURDIR)" .venv-bench/bin/python bench/run.py $(or $(ARGS),ik calibrate)

.venv-lint/installed: .ci/lint.txt | python
	@$(PYTHON) -m venv .venv-lint && .venv-lint/bin/pip install --quiet -r $< && touch $@

lint: .venv-lint/installed
	.venv-lint/bin/ruff check .
	.venv-lint/bin/ruff format --check .
	.venv-lint/bin/mypy

clean:
	rm -rf .venv .venv-* build
