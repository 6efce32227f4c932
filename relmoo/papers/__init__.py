"""The five papers, recomputed from their inputs."""

from relmoo.papers._reproduce import PAPERS, reproduce

__all__ = ["PAPERS", "reproduce"]
