"""The command that repeats a study's statistics from its extract."""

import typer

app = typer.Typer()
