"""Every change of a problem, one module each. A reduction says how to take a whole outcome back."""
