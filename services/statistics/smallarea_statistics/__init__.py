"""The statistics service: expected counts, relative risks, smoothing and band tests."""
