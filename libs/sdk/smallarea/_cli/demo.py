"""The command that makes a country and studies it."""

import typer

app = typer.Typer()
