"""What a browser needs to show a geography: vector tiles, and an index of places."""
