"""report.html: a close for its reserve committee, made from its `Close` alone."""
