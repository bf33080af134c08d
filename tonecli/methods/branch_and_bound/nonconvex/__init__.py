"""The global optima of a quadratic program that has no conditions: a search by proved bounds."""
