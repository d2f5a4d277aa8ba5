"""HTML to PDF/A-2b, by WeasyPrint. It may fetch nothing."""

import contextlib
import io
import logging
import re
from collections.abc import Callable, Iterator
from typing import Any

from mtreport._errors import MissingDependencyError

CONTENTS_FROM_PAGES = 5

# If a run of text fits its line but for a final space, WeasyPrint breaks it after its first word.
_SPACE_BEFORE_INLINE = re.compile(r'(?<=\S) (?=<i>|<span class="whole">)')


def require_weasyprint() -> Any:
    """Import WeasyPrint, which fails without the system's Pango."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):  # it prints advice of its own
            import weasyprint
    except OSError as error:
        raise MissingDependencyError(
            "PDF reports need the Pango library; HTML reports work without it. On Debian or "
            "Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0. "
            "On macOS: brew install pango. On Windows, in MSYS2: pacman -S mingw-w64-x86_64-pango."
        ) from error
    return weasyprint


def to_pdf(html: Callable[[bool], str]) -> bytes:
    """Lay out `html(with_contents)`, with a table of contents only if it runs long."""
    weasyprint = require_weasyprint()
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import FatalURLFetchingError, URLFetcher

    spelled_out: dict[int, str] = {}

    def lay_out(with_contents: bool) -> Any:
        fetcher = URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
        # With a base, a relative address reaches the fetcher and is refused, not dropped.
        text = _SPACE_BEFORE_INLINE.sub("<span> </span>", html(with_contents))
        text = text.translate(spelled_out)
        page = weasyprint.HTML(string=text, base_url="file:///", url_fetcher=fetcher)
        return page.render(font_config=FontConfiguration(), pdf_variant="pdf/a-2b")

    try:
        document = lay_out(False)
        if is_long := len(document.pages) >= CONTENTS_FROM_PAGES:
            document = lay_out(True)
        with _missing_glyphs() as missing:
            content = _write(document)
        if not missing:
            return content
        # A character that no font has would leave a blank, and a name could change its meaning.
        spelled_out.update({code: f"[U+{code:04X}]" for code in missing})
        return _write(lay_out(is_long))
    except FatalURLFetchingError as error:
        raise ValueError(
            f"A report loads nothing from outside itself, but its CSS, template or logo asks to "
            f"({error}). Embed that as a data: URL."
        ) from None


@contextlib.contextmanager
def _missing_glyphs() -> Iterator[set[int]]:
    """Collect the code points that WeasyPrint says it could not draw."""
    missing: set[int] = set()

    def note(record: logging.LogRecord) -> bool:
        codes = re.findall(r"notdef.*\(U\+(\w+)\)", record.getMessage(), re.DOTALL)
        missing.update(int(code, 16) for code in codes)
        return not codes

    logger = logging.getLogger("weasyprint")
    level = logger.level
    logger.setLevel(logging.WARNING)
    logger.addFilter(note)
    try:
        yield missing
    finally:
        logger.removeFilter(note)
        logger.setLevel(level)


def _write(document: Any) -> bytes:
    return document.write_pdf(pdf_variant="pdf/a-2b", finisher=_open_with_bookmarks)


def _open_with_bookmarks(document: Any, pdf: Any) -> None:
    pdf.catalog["PageMode"] = "/UseOutlines"
