"""The simulation service: spatial filters and the cluster scan, by Monte Carlo on Dask."""
