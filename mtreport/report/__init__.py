"""A finished analysis or validation run as HTML or PDF. Nothing here computes a statistic."""

from mtreport.report.listing import is_abridged
from mtreport.report.rendering import check_can_render, render

__all__ = ["check_can_render", "is_abridged", "render"]
