"""A close's results as DataFrames, which Python returns and the report shows."""
