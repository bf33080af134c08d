"""The search by bound, for an objective beside conditions."""
