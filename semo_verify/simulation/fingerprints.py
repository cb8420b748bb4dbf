"""Tell versions of a user's parts apart, so that stored runs never pass for those of other code."""

import hashlib
import inspect
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from semo_verify._base.errors import InputError
from semo_verify.model.parts.measures import Score
from semo_verify.model.parts.mutation import OwnMutation
from semo_verify.model.parts.own import OwnPart
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting
from semo_verify.reference import generations
from semo_verify.simulation.chunks import Job
from semo_verify.simulation.reach import digests


class Fingerprint(NamedTuple):
    """Three digests. All are empty without own parts, and older files have the first alone.

    `effect` is of the parts' own source and of a short run. `constants` and `state` are of all that
    the parts can reach: without and with what may change as they run.
    """

    effect: str = ""
    constants: str = ""
    state: str = ""

    @classmethod
    def read(cls, text: str) -> "Fingerprint":
        return cls(*text.split("-", 2))

    def __str__(self) -> str:
        return "-".join(filter(None, self))

    def may_be(self, current: "Fingerprint") -> bool:
        """Whether nothing in this stored one shows that the code has changed since."""
        return self.effect == current.effect and self.constants in ("", current.constants)


def fingerprint(job: Job) -> Fingerprint:
    setting = job.setting
    parts: list[object] = [setting.problem, setting.measure, setting.selector, setting.mutation]
    parts += [setting.parts.survival, job.until]
    own = [part for part in parts if isinstance(part, OwnPart)]
    if not own:
        return Fingerprint()
    constants, state = digests([part.function for part in own])
    return Fingerprint(_effect(job, own), constants[:12], state[:12])


def _effect(job: Job, own: list[OwnPart]) -> str:
    """Stored files hold this digest, so it must never change."""
    setting, digest = job.setting, hashlib.sha256()
    for part in own:
        with suppress(OSError, TypeError):
            digest.update(inspect.getsource(part.function).encode())
    if isinstance(setting.mutation, OwnMutation):
        digest.update(repr(setting.mutation.chances(setting.n)).encode())
    length = 200 // setting.parts.mating.offspring(setting.parts.start) or 2
    for generation in islice(generations(setting, seed=0, until=job.until), length):
        scores = _scores(setting, generation.population)
        seen = generation.population.points, scores, setting.selector.chances(scores)
        digest.update(repr(seen).encode())
    return f"sha256:{digest.hexdigest()[:12]}"


def _scores(setting: Setting, population: Population) -> tuple[Score, ...]:
    """Stored fingerprints include even an idle measure's scores, wherever it has any."""
    points = setting.candidates(population).points
    try:
        return tuple(setting.measure(points))
    except InputError:
        return tuple(setting.used_measure(points))
