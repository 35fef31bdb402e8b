# Every target installs what it needs in a venv first. docs/install.md explains the variables.

# Where ROS 2 comes from: sourced, the jazzy or kilted wheels, or none.
ifneq ($(and $(ROS_DISTRO),$(AMENT_PREFIX_PATH)),)
  ROS ?= sourced
  VENV ?= .venv-$(ROS_DISTRO)-$(ROS)
else ifeq ($(shell uname -sm),Linux x86_64)
  ROS ?= jazzy
else
  ROS ?= none
endif
VENV ?= .venv$(if $(filter kilted,$(ROS)),-kilted)
PYTHON ?= python3

SET_UP = $(PYTHON) scripts/set_up.py "$(VENV)"
IN_VENV = . "$(abspath $(VENV))/env.sh" &&

.PHONY: help build demo test lint bench clean

help:
	@echo "make demo    place the example part through the ROS 2 service; the pictures go to out/"
	@echo "make test    run ruff, mypy and the tests"
	@echo "make lint    run only ruff and mypy"
	@echo "make bench   run the benchmark"
	@echo "make build   only set up and build; then use it with: . $(VENV)/env.sh"
	@echo "make clean   remove $(VENV) and out/"

build:
	@$(SET_UP) --ros $(ROS)
ifeq ($(ROS),none)
	@echo "Building without ROS 2: none is sourced, and its wheels are only for x86-64 Linux."
else
	@$(IN_VENV) python -m colcon --log-base "$(VENV)/colcon/log" build --base-paths . --symlink-install \
	  --build-base "$(VENV)/colcon/build" --install-base "$(VENV)/colcon/install" --cmake-args -Wno-dev
endif

demo: build
ifeq ($(ROS),none)
	$(error The demo needs ROS 2: source one, or use x86-64 Linux, for which there are wheels)
endif
	@$(SET_UP) --ros $(ROS) --extras demo,report
	@$(IN_VENV) python scripts/demo.py out

lint:
	@$(SET_UP) --ros $(ROS) --extras demo,lint,mesh,report,test
	$(IN_VENV) ruff check . && ruff format --check . && mypy

test: build lint
	@sh scripts/install_chromium.sh
	$(IN_VENV) python -m pytest $(if $(filter none,$(ROS)),,--require-ros) $(ARGS)

bench:
	@$(SET_UP) --ros $(ROS) --extras bench,report
	$(IN_VENV) python benchmark/run.py $(ARGS)

clean:
	rm -rf "$(VENV)" out
