"""The one way a gRPC service is served, and the one way it is called."""
