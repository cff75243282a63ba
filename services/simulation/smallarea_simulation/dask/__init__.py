"""Running simulations on Dask."""
