"""The gateway: the HTTP API, its tokens, and the state of every load and study."""
