"""Weights from revised base rates (Petropoulos, Spiliotis and Panagiotelis, 2023)."""
