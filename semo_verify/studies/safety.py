"""The least safe size of a survival rule, with a pool that shows that one member fewer fails."""

from typing import Any, NamedTuple

from semo_verify._base.errors import InputError
from semo_verify._base.table import Table
from semo_verify.claims.witness import Witness, json_point, witness_of
from semo_verify.model.populations.pools import Pool, least_safe_size, losing_pool
from semo_verify.model.setting import Setting


class Safety(NamedTuple):
    """`setting` has the least safe size."""

    setting: Setting
    witness: Pool | None

    def as_dict(self) -> dict[str, Any]:
        pool = self.witness
        shown = pool and {
            "pool": list(map(json_point, pool.points)),
            "can_lose": list(map(json_point, pool.can_lose)),
        }
        return {"setting": self.setting.words(), "size": self.setting.size, "witness": shown}

    def tables(self) -> list[Table | None]:
        rows = [("least safe size", self.setting.size)]
        notes = ["No pool loses a value of the front, however ties are broken."]
        answer = Table(str(self.setting), ("quantity", "value"), rows, notes)
        return [answer, self.witness.table() if self.witness else None]

    def drawn(self) -> Witness:
        if self.witness is None or self.setting.objectives > 2:
            raise InputError("only a losing pool with two objectives can be drawn")
        return witness_of(self.witness, "a value can be lost", "")


def safety(setting: Setting) -> Safety:
    size = least_safe_size(setting)
    smaller = losing_pool(setting.replace(size=size - 1)) if size > 1 else None
    return Safety(setting.replace(size=size), smaller)
