"""Forwards to `layout.binding`, for the code that does not yet ask it itself."""

from grxmpi.box.binding import STICKY_BLOCK, Binding
from grxmpi.box.layout import Layout

__all__ = ["STICKY_BLOCK", "Attraction"]


def Attraction(layout: Layout) -> Binding:
    return layout.binding
