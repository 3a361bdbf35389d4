"""The settings that every page shares, their limits, and their form in a URL."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from genomator_core.engine.genomator import Genomator
from genomator_core.engine.settings import MAX_N
from genomator_core.look_alike.budget import DEFAULT_BOUND, HIGHEST_BOUND, LOWEST_BOUND
from genomator_core.search.presets import NARROW, REACH
from genomator_core.support.errors import InputError, excerpt, require_range


@dataclass(frozen=True)
class Dial:
    label: str
    low: float
    high: float
    step: float
    help: str


USUAL_PUBLISHED_N = 200  # at most: beyond it the published method is too slow for a slider, and its map ends

DIALS = {
    "n": Dial(
        "Cluster size N",
        2,
        MAX_N,
        1,
        "How many similar real people each synthetic genome is made from. More people blur any one of them.",
    ),
    "z": Dial(
        "Privacy strength Z",
        0.0,
        20.0,
        0.25,
        "Pairs of alleles that few of the cluster have are forbidden, up to Z people. A higher Z needs a higher N.",
    ),
    "count": Dial("Number of genomes from half of the people", 1, 5000, 100, ""),  # in addresses only
    "genomes": Dial(
        "Genomes to release",
        1,
        10_000,
        100,
        "More genomes leak more. The pages rehearse with half as many, made from half of the people.",
    ),
    "seed": Dial(
        "Seed",
        0,
        999_999_999,
        1,
        "Chooses the split into source and holdout for the charts of single runs, on Privacy, Accuracy and Compare. "
        "It changes no figure on Tune and no verdict, and a release uses its own secret seed.",
    ),
    "min_distance": Dial(
        "Minimum distance",
        0,
        500,
        1,
        "The fewest alleles by which a genome must differ from every real person. 0 allows copies.",
    ),
    "bound": Dial(
        "The most that any attack can be right",
        LOWEST_BOUND,
        HIGHEST_BOUND,
        0.01,
        "Shown one person who took part and one who did not, no attack picks the right one more often. 50% is a coin "
        "toss.",
    ),
    "reach": Dial(
        "Reach, in sites",
        1,
        1000,
        10,
        "The local method binds only sites at most this many apart. A longer reach guarantees more, and loses more "
        "uncommon alleles. It starts as far as the cohort's linkage extends.",
    ),
    "narrow": Dial(
        "Narrow group, in people",
        0,
        MAX_N,
        10,
        "The whole cluster decides which alleles are common enough to keep, and about so many of it decide a genome's "
        "ancestry. With 0, the whole cluster decides both.",
    ),
}


@dataclass(frozen=True)
class Dials:
    n: int = 10
    z: float = 0.0
    count: int = 500  # genomes in a rehearsal: half of those to be released
    seed: int = 0
    min_distance: int = 1
    reach: int = REACH  # kept while the published method is chosen
    local: bool = False
    odd: bool = False
    bound: float = DEFAULT_BOUND  # kept while another method is chosen
    look_alike: bool = False
    narrow: int = NARROW  # kept as the reach is

    @property
    def genomes(self) -> int:
        return 2 * self.count - self.odd

    @property
    def settings(self) -> Genomator:
        published = Genomator(self.n, self.z, self.min_distance)
        return replace(published, reach=self.reach, narrow=self.narrow or None) if self.local else published

    def as_query(self) -> dict[str, str]:
        needed = {
            "reach": self.local,
            "narrow": self.local and self.narrow,
            "genomes": self.odd,
            "bound": self.look_alike,
        }
        return {name: f"{getattr(self, name):.10g}" for name in DIALS if needed.get(name, True)}

    def _with(self, name: str, number: float) -> "Dials":
        if name in ("count", "genomes"):
            genomes = int(number) * (2 if name == "count" else 1)
            return replace(self, count=(genomes + 1) // 2, odd=bool(genomes % 2))
        changed = replace(self, **{name: number if name in ("z", "bound") else int(number)})  # type: ignore[arg-type]
        return replace(changed, local=self.local or name == "reach", look_alike=self.look_alike or name == "bound")

    def updated(self, values: Mapping[str, object]) -> tuple["Dials", list[str]]:
        """These dials with the values that are usable, and a message for each that is not. A reach chooses the local
        method, and a reach of None the published one. A bound chooses a look-alike instead, until one of None."""
        dials, refusals = replace(self, local=False) if values.get("reach", "") is None else self, []
        dials = replace(dials, look_alike=False) if values.get("bound", "") is None else dials
        for name in (name for name in DIALS if values.get(name) is not None):
            try:
                dials = dials._with(name, _number(DIALS[name], values[name]))
            except InputError as error:
                refusals.append(
                    f"{error} It stays at {getattr(dials, name):.10g}. The command line takes wider ranges."
                )
        return dials, sorted(refusals)


def dials_of(settings: Genomator) -> dict[str, float | None]:
    own = {"n": settings.n, "z": settings.z, "min_distance": settings.min_distance, "reach": settings.reach}
    return own | ({"narrow": settings.narrow or 0} if settings.reach else {})


def in_address(query: Mapping[str, str]) -> dict[str, str]:
    """A reach alone means no narrow group."""
    return ({"narrow": "0"} if "reach" in query else {}) | dict(query)


def _number(dial: Dial, value: object) -> float:
    try:
        number = float(str(value))
    except ValueError:
        raise InputError(
            f"{dial.label} is '{excerpt(value, 20)}'. Give a number from {dial.low:,} to {dial.high:,}."
        ) from None
    require_range(
        dial.label,
        int(number) if number.is_integer() else number,
        dial.low,
        dial.high,
        whole=isinstance(dial.step, int),
    )
    return number + 0.0  # -0.0 becomes 0.0
