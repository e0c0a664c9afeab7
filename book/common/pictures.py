"""Making the book's pictures small enough to store and to serve."""

import io

from PIL import Image


def reduced(png: bytes) -> bytes:
    """The same picture in 256 colours, which takes about a third of the space."""
    with Image.open(io.BytesIO(png)) as image:
        if image.mode == "P":
            return png
        palette = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=1)
    result = io.BytesIO()
    palette.save(result, "png", optimize=True)
    return result.getvalue()


def still(png: bytes) -> bytes | None:
    """The picture that stands for an animated PNG; None for any other."""
    with Image.open(io.BytesIO(png)) as image:
        if not getattr(image, "is_animated", False):
            return None
        image.save(result := io.BytesIO(), "png", save_all=False, default_image=False)
    return result.getvalue()
