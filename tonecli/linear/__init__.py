"""Exact linear and convex programs and monotone LCPs: floating point proposes, exact arithmetic confirms."""

from tonecli.linear.answers import Infeasible, Optimum, Unbounded
from tonecli.linear.region import Region, combination, solve_lcp

__all__ = ["Infeasible", "Optimum", "Region", "Unbounded", "combination", "solve_lcp"]
