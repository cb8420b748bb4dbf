"""The chain in the languages of the model checkers Storm and PRISM.

State 0 draws the first population and takes no time. The reward `generations` until the label
`done` is the time. Mirror images are kept apart, so that each state reads as a population.
"""

from collections.abc import Iterator

from flint import fmpq

from semo_verify._base.errors import one_of
from semo_verify._base.progress import tracked
from semo_verify._base.table import printable
from semo_verify.markov.building.chain import Chain
from semo_verify.markov.building.limits import check_explorable
from semo_verify.markov.building.plan import plan_for
from semo_verify.model.goals import Until
from semo_verify.model.populations.population import Population
from semo_verify.model.setting import Setting

FORMATS = "drn", "prism"
_MOST_WHOLE_DIGITS = 308  # Of a literal that is sure to be a finite double.


def export_chain(
    setting: Setting,
    format: str,
    *,
    start: Population | None = None,
    until: Until = "covered",
    limit: bool = True,
) -> Iterator[str]:
    """The lines of the chain as "drn" or as a "prism" program, with exact probabilities.

    >>> print(*export_chain(Setting("semo", "lotz", n=1), "prism"), sep="", end="")
    // semo, lotz, n = 1, uniform
    // The expected time is R{"generations"}=? [F "done"]
    dtmc
    module chain
      s : [0..3] init 0;
      [] s=0 -> 1.0/2.0:(s'=1) + 1.0/2.0:(s'=2);
      [] s=1 -> 1.0/1.0:(s'=3); // 0
      [] s=2 -> 1.0/1.0:(s'=3); // 1
      [] s=3 -> 1.0/1.0:(s'=3); // 0 1
    endmodule
    label "done" = s=3;
    rewards "generations"
      s>0 : 1;
    endrewards
    """
    write = _drn if one_of("format", format, FORMATS) == "drn" else _prism
    plan = plan_for(setting, until, start)
    check_explorable(plan, limit)
    chain = plan.chain(mirror=False)
    heading = (
        f"// {printable(str(setting))}",
        '// The expected time is R{"generations"}=? [F "done"]',
    )
    return (f"{line}\n" for lines in (heading, write(chain)) for line in lines)


def _rows(chain: Chain) -> Iterator[tuple[int, list[tuple[int, fmpq]]]]:
    yield 0, sorted((state + 1, fmpq(time.mass)) for state, time in chain.entries)
    for state in tracked(range(len(chain)), "writing states", len(chain)):
        weights = sorted(chain.row(state).items())
        yield state + 1, [(t + 1, fmpq(weight, chain.totals[state])) for t, weight in weights]


def _drn(chain: Chain) -> Iterator[str]:
    size = str(len(chain) + 1)
    yield from ("@type: DTMC", "@parameters", "", "@reward_models", "generations")
    yield from ("@nr_states", size, "@nr_choices", size, "@model")
    for state, row in _rows(chain):
        yield f"state {state} [1]{' done' * chain.done[state - 1]}" if state else "state 0 [0] init"
        yield "\taction 0"
        yield from (f"\t\t{target} : {chance}" for target, chance in row)


def _quotient(chance: fmpq) -> str:
    """Two decimals whose quotient is `chance`: exactly for Storm, and as doubles for PRISM.

    Whole numbers would overflow in PRISM's language. In long ones the point moves left, by the
    same number of places in both.
    """
    above, below = str(chance.p), str(chance.q)
    places = len(below) - _MOST_WHOLE_DIGITS
    if places <= 0:
        return f"{above}.0/{below}.0"
    return "/".join(f"{x[:-places]}.{x[-places:]}" for x in (above.zfill(places + 1), below))


def _prism(chain: Chain) -> Iterator[str]:
    yield from ("dtmc", "module chain", f"  s : [0..{len(chain)}] init 0;")
    for state, row in _rows(chain):
        updates = " + ".join(f"{_quotient(chance)}:(s'={target})" for target, chance in row)
        members = f" // {' '.join(map(str, chain.population(state - 1)))}" if state else ""
        yield f"  [] s={state} -> {updates};{members}"
    done = " | ".join(f"s={state + 1}" for state in range(len(chain)) if chain.done[state])
    yield from ("endmodule", f'label "done" = {done or "false"};')
    yield from ('rewards "generations"', "  s>0 : 1;", "endrewards")
