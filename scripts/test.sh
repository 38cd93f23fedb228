#!/usr/bin/env bash
# Set everything up and run the tests. Arguments go to pytest: -m "not slow" leaves out solvers and builds.
source "$(dirname "$0")/setup.sh"

compilers
package test --editable ".[test]" --config-settings=cmake.define.REQUIRE_FORTRAN=ON
solver || say "CalculiX could not be built here: THE TESTS THAT NEED IT WILL BE SKIPPED."
debian_packages flang-19 chromium procps libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libgomp1 ||
    say "flang, Chromium or what gmsh needs, could not be installed: THE TESTS THAT NEED THEM WILL BE SKIPPED."
abaqus_pythons || say "Python 2.7 and 3.10 need micromamba: THE TESTS THAT NEED THEM WILL BE SKIPPED."
cd "$root"
pytest --numprocesses=auto --dist=loadfile "$@"
