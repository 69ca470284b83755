"""Runs Python on the stand-in: `python tests/support/cuda_host SCRIPT` or `... -m MODULE`.

The script can import `support.cuda_host`.
"""

import os
import sys

from build import HERE, environment

variables = environment()
paths = [variables.get("PYTHONPATH"), str(HERE.parents[1])]
variables["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
os.execve(sys.executable, [sys.executable, *sys.argv[1:]], variables)
