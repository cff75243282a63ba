"""The command that smooths a file of observed and expected counts."""

import typer

app = typer.Typer()
