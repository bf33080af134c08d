"""The semidefinite relaxation with RLT and triangle inequalities."""
