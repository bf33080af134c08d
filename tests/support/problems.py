from tonecli.model.builder import classified
from tonecli.model.problem import System


def stated(variables, constraints=(), conditions=(), free=frozenset(), objectives=(), controls=0, **parts):
    """The problem with exactly these parts, of the kind that they make."""
    return classified(System(variables, constraints, conditions, free, **parts), objectives, controls)
