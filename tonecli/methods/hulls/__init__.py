"""Hulls: the least description of a set by equations and inequalities."""
