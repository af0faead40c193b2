"""The models whose constants are fitted on Schedule P."""
