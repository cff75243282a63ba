"""Distance, and finding the locations near a point."""
