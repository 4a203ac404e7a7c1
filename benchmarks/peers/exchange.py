"""The peers' end of peer_process.py."""

import sys

import numpy as np


def serve(solve):
    """`solve(case)` returns arrays by name. A short case goes first, to finish lazy imports."""
    warm_up, case, answer = sys.argv[1:]
    solve(dict(np.load(warm_up)))
    np.savez(answer, **solve(dict(np.load(case))))
