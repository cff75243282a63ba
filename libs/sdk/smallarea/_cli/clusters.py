"""Commands that look for clusters in DMAP files."""

import typer

app = typer.Typer()
