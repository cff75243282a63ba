"""What `dataset.toml` says."""
