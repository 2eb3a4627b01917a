"""The base models, one file each, and what they share."""
