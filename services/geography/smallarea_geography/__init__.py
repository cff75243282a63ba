"""The geography service: boundaries, hierarchy, adjacency and choosing areas."""
