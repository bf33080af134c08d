"""Branch and bound, for a program with conditions or a nonconvex objective."""
