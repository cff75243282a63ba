"""The queue of loads, studies and exports, and running their steps."""
