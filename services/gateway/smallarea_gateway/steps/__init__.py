"""The order of the service calls that load a dataset, run a study and export it."""
