"""HTML to PDF/A-2b, by WeasyPrint. It may fetch nothing."""

import contextlib
import io
from collections.abc import Callable
from typing import Any

from mtreport._errors import MissingDependencyError

CONTENTS_FROM_PAGES = 5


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

    def lay_out(with_contents: bool) -> Any:
        fetcher = URLFetcher(allowed_protocols={"data"}, fail_on_errors=True)
        # With a base, a relative address reaches the fetcher and is refused, not dropped.
        page = weasyprint.HTML(string=html(with_contents), base_url="file:///", url_fetcher=fetcher)
        return page.render(font_config=FontConfiguration(), pdf_variant="pdf/a-2b")

    try:
        document = lay_out(False)
        if len(document.pages) >= CONTENTS_FROM_PAGES:
            document = lay_out(True)
        return document.write_pdf(pdf_variant="pdf/a-2b", finisher=_open_with_bookmarks)
    except FatalURLFetchingError as error:
        raise ValueError(
            f"A report loads nothing from outside itself, but its CSS, template or logo asks to "
            f"({error}). Embed that as a data: URL."
        ) from None


def _open_with_bookmarks(document: Any, pdf: Any) -> None:
    pdf.catalog["PageMode"] = "/UseOutlines"
