"""Prediction errors, simulated reserves, and tests of the model behind them."""
