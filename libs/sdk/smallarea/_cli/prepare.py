"""Commands that prepare grids, points and tables for a spatial filter."""

import typer

app = typer.Typer()
