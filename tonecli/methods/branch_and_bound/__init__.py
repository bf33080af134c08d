"""Branch and bound, for a program with conditions or a nonconvex cost.

`tree.py` is the one tree, and `nodes.py` has its nodes. A formulation says what the tree searches:

- `face_search.py`: an LPCC or a QPCC, on faces, with the convex or the secant relaxation;
- `kkt_search.py`: a nonconvex program, on boxes (`spatial/`), with the McCormick or the semidefinite one;
- `qpcc_search.py`: a nonconvex QPCC, on whichever of the two does better.

Floating point only proposes multipliers, and any multipliers give a true dual bound once every rounding is
taken off, so a bad proposal costs time only. A node is pruned only if its dual bound is worse than an exact
solution, which keeps the ties.
"""
