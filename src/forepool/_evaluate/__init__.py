"""Ex-post rankings, significance tests and the result tables."""
