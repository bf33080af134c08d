"""The critical regions of a monotone LCP with parameters: a first one, and a walk across facets."""
