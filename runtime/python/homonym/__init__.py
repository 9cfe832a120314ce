"""Algorithms and properties for homonym's lab. docs/plugins.md is their manual."""

from homonym.algorithms import Algorithm, Consensus, Detector
from homonym.plugin import serve
from homonym.properties import Process, Property, always, eventually, sometimes

__all__ = ["Algorithm", "Consensus", "Detector", "Process", "Property", "always", "eventually", "serve", "sometimes"]
