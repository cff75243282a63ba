"""Commands that describe and check a folder of data."""

import typer

app = typer.Typer()
