"""Networks, degree distributions, generators and file readers."""

from ._contacts import Contacts
from ._convert import NetworkLike, as_network
from ._distribution import AnnealedNetwork, DegreeDistribution, annealed, power_law
from ._generate import configuration_model, random_regular
from ._network import Network
from ._read import read_network
from ._read_contacts import as_contacts, read_contacts
from ._rounded import rounded_degrees

__all__ = [
    "AnnealedNetwork",
    "Contacts",
    "DegreeDistribution",
    "Network",
    "NetworkLike",
    "annealed",
    "as_contacts",
    "as_network",
    "configuration_model",
    "power_law",
    "random_regular",
    "read_contacts",
    "read_network",
    "rounded_degrees",
]
