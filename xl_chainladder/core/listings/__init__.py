"""Transactions and loss runs as triangles."""
