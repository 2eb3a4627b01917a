"""Combination methods, one file a family."""
