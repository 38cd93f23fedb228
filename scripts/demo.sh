#!/usr/bin/env bash
# Set everything up, solve a tube and a cruciform, and map their lives. Arguments go to `critplane demo`.
source "$(dirname "$0")/setup.sh"

compilers
package demo --editable .
solver || say "CalculiX could not be built here."
critplane demo "$@"
