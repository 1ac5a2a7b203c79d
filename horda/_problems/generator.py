"""Random instances, of any problem's families."""

import numbers

from horda._base.errors import UsageError, require_choice
from horda._model.families import STREAMS, Sampler, Stream
from horda._model.instance import Instance
from horda._model.jobs import PLAIN, WEIGHTS, Features
from horda._model.values import TICK_LIMIT
from horda._problems.catalogue import FAMILIES, require_guide_fits


def generate(
    n: int,
    pmax: int = 100,
    rdd: float = 0.2,
    tf: float = 0.6,
    seed: int = 0,
    *,
    index: int = 0,
    stream: Stream = "benchmark",
    family: str = "uniform",
    wmax: int | None = None,
) -> Instance:
    """Draw an instance, as a pure function of the arguments.

    With P the total processing time, due dates are uniform on the whole numbers from
    ``P * (1 - tf - rdd / 2)`` to ``P * (1 - tf + rdd / 2)``, and negative ones become 0.

    Parameters
    ----------
    n
        Number of jobs, or of operations for a factory.
    pmax
        Processing times are uniform on 1 to ``pmax``.
    rdd
        Relative range of the due dates.
    tf
        Tardiness factor, from 0 to 1. The defaults give the hardest class.
    seed, index
        Any change of either gives an independent instance.
    stream
        Keeps the instances used for training, for selecting models and for benchmarks apart.
    family
        One of `horda.FAMILIES`, `horda.WEIGHTED_FAMILIES`, `horda.SHOP_FAMILIES` or
        `horda.FACTORY_FAMILIES`. The others than ``uniform`` fix some of ``pmax``, ``rdd`` and ``tf`` for
        themselves, and ignore those arguments.
    wmax
        Adds weights that are uniform on 1 to ``wmax``. The times stay the same. They replace those
        of a family that has its own.
    """
    require_choice("family", family, FAMILIES)
    pmax, rdd, tf = FAMILIES[family].class_of(pmax, rdd, tf)
    wholes = ("n", n, 0), ("pmax", pmax, 1), ("seed", seed, 0), ("index", index, 0)
    for name, value, least in (*wholes, ("wmax", 1 if wmax is None else wmax, 1)):
        if not isinstance(value, numbers.Integral) or not least <= value < 2**63:
            raise UsageError(f"{name} must be a whole number from {least} to 2**63 - 1, not {value!r}.")
    for name, share, most in (("rdd", rdd, 2), ("tf", tf, 1)):
        if not isinstance(share, numbers.Real) or not 0 <= float(share) <= most:
            raise UsageError(f"{name} must lie between 0 and {most}, not {share!r}.")
    require_choice("stream", stream, STREAMS)
    if 3 * int(n) ** 2 * int(pmax) * int(wmax or 1) > TICK_LIMIT:
        raise UsageError(
            f"With {n} jobs and times or weights this large, the total tardiness could overflow."
        )

    key = [STREAMS[stream], seed, index, n, pmax, round(rdd * 1e6), round(tf * 1e6)]
    number = FAMILIES[family].number
    sampler = Sampler([*key, number] if number else key, n)
    jobs = FAMILIES[family].draw(sampler, int(pmax), rdd, tf)
    return Instance._from_ticks(
        jobs if wmax is None else jobs._replace(weights=sampler.uniform(1, int(wmax)))
    )


def drawn_features(family: str, wmax: int | None = None) -> Features:
    """The features that instances with these arguments can have. Weights from 1 to 1 are none."""
    return FAMILIES[family].features | (WEIGHTS if (wmax or 1) > 1 else PLAIN)


def require_family_fits(guided: str, family: str, wmax: int | None = None) -> None:
    """Refuse to label or validate on instances that the problem named ``guided`` does not take."""
    try:
        require_guide_fits(guided, drawn_features(family, wmax))
    except UsageError as error:
        weights = f"with a wmax of {wmax}" if wmax else "with no wmax"
        raise UsageError(f"The family {family}, {weights}, does not suit this guide. {error}") from None
