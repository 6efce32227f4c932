"""Algorithm studies, and the reproduction of the five papers."""

from relmoo.experiments._papers import PAPERS, reproduce

__all__ = ["PAPERS", "reproduce"]
