"""BYM2, with covariates and over time. Start reading at `fitting`, then `terms`."""
