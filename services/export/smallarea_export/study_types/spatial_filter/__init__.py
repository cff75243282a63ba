"""A spatial filter: a circle round each point of a grid."""
