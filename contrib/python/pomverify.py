#!/usr/bin/env python3
"""Checks Pomcert certificates: try --help. The checks are in the folder pomcheck, beside this file.

This file keeps to syntax that every Python reads, since a SyntaxError exits with 1, the status of
an invalid proof.
"""

import sys
import traceback

if sys.version_info < (3, 9):  # noqa: UP036
    sys.stderr.write("pomverify.py needs Python 3.9 or later, not " + sys.version.split()[0] + "\n")
    sys.exit(2)

try:
    from pomcheck.command import main
    from pomcheck.encoding import MAGIC, MAX_FILE, Reader, decode, nat, read_body
    from pomcheck.formula import Formula, lucas
    from pomcheck.pomerance import check_pomerance, double
    from pomcheck.rules import Broken, require
    from pomcheck.verdict import verify
except ImportError as error:
    sys.stderr.write("pomverify.py needs the folder pomcheck beside it: " + str(error) + "\n")
    sys.exit(2)

__all__ = ["MAGIC", "MAX_FILE", "Broken", "Formula", "Reader", "check_pomerance", "decode"]
__all__ += ["double", "lucas", "main", "nat", "read_body", "require", "verify"]

if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except (OSError, KeyboardInterrupt):  # a closed pipe, a full disk or Ctrl-C
        pass
    except Exception:
        traceback.print_exc()
    sys.exit(2)
