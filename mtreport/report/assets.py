"""What a report embeds so that it needs nothing else: fonts, a logo and style sheets."""

import base64
import io
import logging
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

MAX_ASSET_BYTES = 10_000_000

# matplotlib ships these. DejaVu Serif fills what STIX lacks.
_FONTS = (
    ("Report Serif", "normal", "normal", "STIXGeneral.ttf"),
    ("Report Serif", "bold", "normal", "STIXGeneralBol.ttf"),
    ("Report Serif", "normal", "italic", "STIXGeneralItalic.ttf"),
    ("Report Fallback", "normal", "normal", "DejaVuSerif.ttf"),
    ("Report Mono", "normal", "normal", "DejaVuSansMono.ttf"),
)
_ALWAYS = frozenset(map(chr, range(32, 127))) | set("•–‐…\xa0")
"""The style sheet can add these to the text."""


def data_url(media_type: str, content: bytes) -> str:
    return f"data:{media_type};base64,{base64.b64encode(content).decode()}"


def font_rules(text: str) -> Iterator[str]:
    """Yield an @font-face rule for each font, cut down to the characters of `text`."""
    characters = "".join(sorted(_ALWAYS | set(text)))
    for family, weight, style, file in _FONTS:
        yield (
            f'@font-face {{ font-family: "{family}"; font-weight: {weight}; font-style: {style}; '
            f"src: url({_subset(file, characters)}); }}"
        )


@lru_cache(maxsize=2 * len(_FONTS))
def _subset(file: str, characters: str) -> str:
    import matplotlib
    from fontTools import subset, ttLib

    logging.getLogger("fontTools.subset").setLevel(logging.ERROR)
    path = Path(matplotlib.get_data_path(), "fonts", "ttf", file)
    # Without ligatures, a search for "final" finds it in any viewer.
    options = subset.Options(
        layout_features=["kern"], hinting=False, notdef_outline=True, name_IDs=["*"]
    )
    cutter, stream = subset.Subsetter(options), io.BytesIO()
    with ttLib.TTFont(path, recalcTimestamp=False) as font:
        cutter.populate(text=characters)
        cutter.subset(font)
        font.flavor = "woff"
        font.save(stream)
    return data_url("font/woff", stream.getvalue())


def read_logo(path: Path) -> str:
    """Return a PNG, JPEG or SVG file as a data URL."""
    content = _read(path)
    if b"<svg" in content[:2_000] and not content.startswith((b"\x89PNG", b"\xff\xd8")):
        return data_url("image/svg+xml", content)
    from PIL import Image

    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
            image.load()
            return data_url(f"image/{str(image.format).lower()}", content)
    except (OSError, Image.DecompressionBombError):
        raise ValueError(f"The logo {path} is not a readable PNG, JPEG or SVG image.") from None


def read_text(path: Path) -> str:
    """Return a style sheet or a template."""
    content = _read(path)
    try:
        return content.decode(
            "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        )
    except UnicodeDecodeError:
        raise ValueError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def _read(path: Path) -> bytes:
    with path.open("rb") as stream:
        content = stream.read(MAX_ASSET_BYTES + 1)
    if len(content) > MAX_ASSET_BYTES:
        raise ValueError(f"{path} is past the limit of 10 MB for a logo, style sheet or template.")
    return content
