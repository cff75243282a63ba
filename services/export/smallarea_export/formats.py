"""A figure as pixels, and as a file in each format."""

import threading
import zlib
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from matplotlib import rcParams
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import Normal
from matplotlib.text import Text
from PIL import Image

from smallarea_export.figures import PAGE_WIDTH, USUAL_PIXELS

_CREATOR = {"Creator": "smallarea"}
_TRUETYPE = 42
_setting_fonts = threading.Lock()


def render(figure: Figure, pixels: int) -> Image.Image:
    """The figure as an image `pixels` wide."""
    # The canvas rounds its size down.
    figure.set_dpi((pixels + 0.01) / figure.get_figwidth())
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    buffer = canvas.buffer_rgba()  # type: ignore[no-untyped-call]
    image = Image.frombuffer("RGBA", buffer.shape[1::-1], buffer, "raw", "RGBA", 0, 1)
    return image.convert("RGB")


def save_image(image: Image.Image, target: Path | BinaryIO, form: str) -> None:
    dpi = (image.width / PAGE_WIDTH,) * 2
    if form == "png":
        # Flat colours pack smaller and sooner as plain runs.
        image.save(target, "png", dpi=dpi, compress_type=zlib.Z_RLE)
    else:
        image.save(target, "jpeg", dpi=dpi, quality=92, subsampling=0)


def save(figure: Figure, target: Path | BinaryIO, form: str, pixels: int = USUAL_PIXELS) -> None:
    """As png, jpeg, svg, pdf, eps or ps."""
    if form in ("png", "jpeg"):
        save_image(render(figure, pixels), target, form)
        return
    extra: dict[str, Any]
    # Journals refuse the Type 3 fonts that matplotlib would embed in a PDF or in PostScript.
    fonts: AbstractContextManager[None]
    if form == "svg":
        extra, fonts = {"metadata": _CREATOR | {"Date": None}}, nullcontext()
    elif form == "pdf":
        extra, fonts = {"metadata": _CREATOR | {"CreationDate": None}}, _truetype_fonts()
    else:
        extra, fonts = {"metadata": _CREATOR, "papertype": "figure"}, _text_as_outlines(figure)
    with fonts:
        figure.savefig(target, format=form, dpi=pixels / PAGE_WIDTH, facecolor="white", **extra)


@contextmanager
def _truetype_fonts() -> Iterator[None]:
    """Only a global setting chooses them. It is put back: the process may be a user's notebook."""
    with _setting_fonts:
        before, rcParams["pdf.fonttype"] = rcParams["pdf.fonttype"], _TRUETYPE
        try:
            yield
        finally:
            rcParams["pdf.fonttype"] = before


@contextmanager
def _text_as_outlines(figure: Figure) -> Iterator[None]:
    """Embedding TrueType in PostScript takes matplotlib three seconds a file."""
    plain = [text for text in figure.findobj(Text) if not text.get_path_effects()]
    for text in plain:
        text.set_path_effects([Normal()])
    try:
        yield
    finally:
        for text in plain:
            text.set_path_effects([])
