"""A figure as pixels, and as a file in each format."""

import threading
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import Any, BinaryIO

from matplotlib import rcParams
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from smallarea_export.figures import PAGE_WIDTH, USUAL_PIXELS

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
    settings: dict[str, dict[str, Any]] = {
        "svg": {"metadata": {"Creator": "smallarea", "Date": None}},
        "pdf": {"metadata": {"Creator": "smallarea", "CreationDate": None}},
    }
    extra = settings.get(form, {"metadata": {"Creator": "smallarea"}, "papertype": "figure"})
    with nullcontext() if form == "svg" else _truetype_fonts():
        figure.savefig(target, format=form, dpi=pixels / PAGE_WIDTH, facecolor="white", **extra)


@contextmanager
def _truetype_fonts() -> Iterator[None]:
    """Journals refuse matplotlib's usual Type 3 fonts, and only a global setting changes them.

    It is put back, since the process may be a user's notebook.
    """
    with _setting_fonts:
        before = rcParams["pdf.fonttype"], rcParams["ps.fonttype"]
        rcParams["pdf.fonttype"] = rcParams["ps.fonttype"] = _TRUETYPE
        try:
            yield
        finally:
            rcParams["pdf.fonttype"], rcParams["ps.fonttype"] = before
