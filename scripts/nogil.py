"""Mark each routine of f90wrap's shims as thread safe, so that f2py releases the GIL around it."""

import re
import sys
from pathlib import Path

for shim in map(Path, sys.argv[1:]):
    marked, count = re.subn(r"(?m)^( *)implicit none$", r"\g<0>\n\1!f2py threadsafe", shim.read_text())
    if count == 0:
        sys.exit(f"{shim} has no routine to mark")
    shim.write_text(marked)
