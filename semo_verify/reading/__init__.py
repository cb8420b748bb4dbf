"""The one reader of users' files: populations for `inspect`, runtimes for `audit`."""

from semo_verify.reading.populations import PointSet, read_populations
from semo_verify.reading.runtimes import Runtimes, read_runtimes

__all__ = ["PointSet", "Runtimes", "read_populations", "read_runtimes"]
