"""Networks, degree distributions, generators and file readers."""

from ._convert import NetworkLike, as_network
from ._distribution import AnnealedNetwork, DegreeDistribution, annealed, power_law
from ._generate import configuration_model, random_regular
from ._network import Network
from ._read import read_network
from ._rounded import rounded_degrees

__all__ = [
    "AnnealedNetwork",
    "DegreeDistribution",
    "Network",
    "NetworkLike",
    "annealed",
    "as_network",
    "configuration_model",
    "power_law",
    "random_regular",
    "read_network",
    "rounded_degrees",
]
