"""What a client needs in order to draw a study's map itself."""
