"""Spatial branch and bound: nodes that are boxes."""
