"""The methods that a plan ends in. One that needs a subproblem solved calls a lower one, never the plan."""
