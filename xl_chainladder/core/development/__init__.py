"""Factors, tails and the chain ladder that they give."""
