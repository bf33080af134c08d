"""One module a change of problem. Each solves nothing, and says how to take the answers back."""
