"""Files and data sets in, one validated panel out."""
