#!/usr/bin/env bash
# Set everything up and run the tests. Arguments go to pytest: -m "not slow" leaves out solvers and builds.
source "$(dirname "$0")/setup.sh"

compilers
package test --editable ".[test]" --config-settings=cmake.define.REQUIRE_FORTRAN=ON
solver || say "CalculiX could not be built here: THE TESTS THAT NEED IT WILL BE SKIPPED."
debian_packages flang-19 || say "flang could not be installed: THE TESTS THAT NEED IT WILL BE SKIPPED."
cd "$root"
pytest --numprocesses=auto --dist=loadfile "$@"
