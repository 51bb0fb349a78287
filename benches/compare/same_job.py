"""Does with OpenUSD what a command of `usda` does, but for printing, and gives the processor time of the calls.

same_job.py tree|json|deps FILE
same_job.py get FILE PROPERTY
"""

from __future__ import annotations

import json
import os
import sys
import time

from pxr import Usd, UsdUtils


def run(command: str, file: str, *operands: str) -> object:
    """Returns what is best not freed while the clock runs."""
    if command == "deps":
        return UsdUtils.ComputeAllDependencies(file)
    stage = Usd.Stage.Open(file)
    if command == "get":
        stage.GetAttributeAtPath(operands[0]).Get()
        return stage
    for prim in stage.TraverseAll():
        for attribute in prim.GetAuthoredAttributes() if command == "json" else ():
            attribute.Get()
    return stage


def main() -> None:
    # The first stage of a process loads the schemas, which is no part of the job.
    Usd.Stage.CreateInMemory().DefinePrim("/Warm", "Mesh")
    start = time.process_time()
    _kept = run(*sys.argv[1:])
    print(json.dumps({"processor": time.process_time() - start}), flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
