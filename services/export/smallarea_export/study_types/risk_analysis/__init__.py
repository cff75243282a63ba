"""A risk analysis: bands of distance or exposure."""
