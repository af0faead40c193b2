"""Ultimates and payments by methods other than the plain chain ladder."""
