"""Enumeration of all extreme solutions of a system."""
