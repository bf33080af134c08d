"""Runs with settings that are not public, which force a path."""

from unittest import mock

from tonecli.api import solve_with
from tonecli.model.settings import Settings


def tuned(problem, **settings):
    return solve_with(problem, Settings(**settings))


def tuning(**settings):
    """Within this context, the command and the public functions run with these settings too."""
    public = Settings.of
    return mock.patch.object(Settings, "of", lambda options: public(options)._replace(**settings))
