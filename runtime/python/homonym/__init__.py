"""A client for homonym's clusters (docs/python.md), and algorithms and properties for its lab (docs/plugins.md)."""

from homonym.algorithms import Algorithm, Consensus, Detector
from homonym.client import Client, Decision
from homonym.errors import Busy, ClusterChanged, Error, LeaseLost, Refused, Unavailable
from homonym.lease import Lease
from homonym.plugin import serve
from homonym.properties import Process, Property, always, eventually, sometimes

__all__ = ["Algorithm", "Busy", "Client", "ClusterChanged", "Consensus", "Decision", "Detector", "Error", "Lease",
           "LeaseLost", "Process", "Property", "Refused", "Unavailable", "always", "eventually", "serve", "sometimes"]
