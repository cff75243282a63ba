"""Disease mapping, risk analysis and cluster detection for small areas."""
