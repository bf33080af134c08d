"""Runs with settings that are not public, which force a path."""

from tonecli.api import solve_with
from tonecli.model.settings import Settings


def tuned(problem, **settings):
    return solve_with(problem, Settings(**settings))
