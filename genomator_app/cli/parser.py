"""The commands and their options."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from genomator_app.cli import methods
from genomator_core.look_alike.budget import DEFAULT_BOUND
from genomator_core.metrics.catalogue import ACCURACY, PRIVACY
from genomator_core.reading.filters import Filters
from genomator_core.reverse.exposure import ITERATIONS
from genomator_core.search.presets import NARROW, PRESETS, REACH
from genomator_core.study.study import SPLITS
from genomator_core.support.errors import InputError, excerpt
from genomator_core.version import __version__

_STATUSES = (
    "Exit status: 0 done; 1 a check failed; 2 bad input or usage; 3 the cohort asked for could not be generated."
)
_FILES = "VCF, BCF, .hapt (with its legend) or PLINK .bed or .pgen; several files with the same people make one cohort"


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(allow_abbrev=False, epilog=_STATUSES, **options)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See {self.prog} --help.")


def _list_of(kind: type) -> Callable[[str], list[Any]]:
    def parse(text: str) -> list[Any]:
        try:
            return [kind(part) for part in text.split(",")]
        except ValueError:
            wanted = "whole numbers" if kind is int else "numbers"
            raise argparse.ArgumentTypeError(f"'{excerpt(text)}' is not a list of {wanted} such as 1,2,3") from None

    return parse


def _cohort(parser: argparse.ArgumentParser, files: str = "+") -> None:
    parser.add_argument("files", nargs=files, metavar="FILE", help=_FILES)
    group, defaults = parser.add_argument_group("cohort"), Filters()
    group.add_argument(
        "--min-maf",
        type=float,
        metavar="F",
        help=f"leave out rarer alleles (default {defaults.min_maf})",
    )
    group.add_argument(
        "--max-missing",
        type=float,
        metavar="F",
        help=f"leave out sites with a larger share of missing calls (default {defaults.max_missing})",
    )
    group.add_argument(
        "--hwe",
        type=float,
        metavar="P",
        help="leave out sites with a lower Hardy-Weinberg p-value (default: off)",
    )
    group.add_argument(
        "--keep-duplicates", action="store_true", help="keep sites that repeat an earlier one's position and alleles"
    )
    group.add_argument("--drop-withdrawn", action="store_true", help="leave out people with negative IDs")
    group.add_argument("--keep-failed", action="store_true", help="keep records whose FILTER is not PASS")
    group.add_argument("--region", help="such as 15 or chr15:66185803-66547776; several with commas")
    group.add_argument(
        "--sites",
        metavar="FILE",
        help="keep just these sites (VCF, BED or .bim), with no frequency or quality filter: a list fixed from "
        "outside the cohort tells nothing about who is in it",
    )
    group.add_argument(
        "--samples",
        metavar="LIST",
        help="the people to keep: a file of names or of FID and IID (text or .xlsx), or names with commas",
    )
    group.add_argument("--haplotypes", action="store_true", help="count each haplotype as a person")
    group.add_argument("--populations", metavar="TABLE", help="a CSV, TSV, .xlsx or 1000 Genomes panel of labels")
    group.add_argument(
        "--sample-column", metavar="COLUMN", help="that table's sample column, by name or number (default: found)"
    )
    group.add_argument(
        "--label-column",
        metavar="COLUMN",
        help="that table's label column (default: found), or a .fam's or .psam's, such as pheno or sex; several with "
        "commas make one label",
    )
    for flag, meaning in (
        ("--merge-labels", "take these labels as one"),
        ("--drop-labels", "leave out these labels' people"),
    ):
        group.add_argument(flag, action="append", default=[], metavar="A,B", help=f"{meaning}; may be repeated")
    group.add_argument(
        "--by-label",
        action="store_true",
        help="make each genome within one population or other label, and release that (for case status, see --trait)",
    )
    group.add_argument(
        "--label-counts",
        metavar="A=K,B=K",
        help="with --by-label, the genomes for each, or 'equal' (default: in proportion); --count scales them",
    )


def _traits(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("traits")
    group.add_argument(
        "--trait",
        action="append",
        default=[],
        metavar="COLUMN",
        help="give the genomes this case status or measurement, of --traits or of the .fam or .psam; may be repeated",
    )
    group.add_argument(
        "--traits",
        action="append",
        default=[],
        metavar="TABLE",
        help="a CSV, TSV or .xlsx file with a row for each person",
    )


def _public(parser: argparse.ArgumentParser, meaning: str = "") -> None:
    group = parser.add_argument_group("look-alikes")
    group.add_argument(
        "--public",
        action="append",
        default=[],
        metavar="FILE",
        help=meaning
        or "make a look-alike from these people, whose genomes must be public: they can be recognised in it. The "
        "filters on sites then apply to them, and the count is 1000. May be repeated, for more chromosomes.",
    )
    if not meaning:
        group.add_argument(
            "--auc-bound",
            type=float,
            metavar="B",
            help=f"no attack picks the participant out of two more often than this (default {DEFAULT_BOUND})",
        )


def _computing(parser: argparse.ArgumentParser, *, secret: bool = False, cluster: bool = False) -> None:
    parser.add_argument(
        "--seed", type=int, default=None if secret else 0, help=f"default: {'fresh and secret' if secret else 0}"
    )
    _workers(parser, cluster)


def _workers(parser: argparse.ArgumentParser, cluster: bool) -> None:
    parser.add_argument("--workers", type=int, metavar="W", help="threads (default: one to a core)")
    if cluster:
        parser.add_argument(
            "--scheduler", metavar="ADDRESS", help="a Dask scheduler to use instead; genotypes travel to its workers"
        )


def _size(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-n", type=int, help="cluster size (default 10)")
    _reach(parser, "use the local method, which binds only sites at most this many apart (default: the published one)")
    _narrow(parser, "default: none")
    _preset(parser)


def _reach(parser: argparse.ArgumentParser, meaning: str) -> None:
    parser.add_argument("--reach", type=int, metavar="SITES", help=meaning)


def _narrow(parser: argparse.ArgumentParser, default: str) -> None:
    meaning = f"with a reach: about so many of the cluster decide a genome's ancestry; 0 for all of it ({default})"
    parser.add_argument("--narrow", type=int, metavar="PEOPLE", help=meaning)


def _preset(parser: argparse.ArgumentParser) -> None:
    named = "; ".join(f"{name}: {settings.label}" for name, settings in PRESETS.items())
    meaning = f"a named setting, for whatever is not given ({named}; {methods.PAPER}: the paper's own, for any method)"
    parser.add_argument("--preset", choices=[*PRESETS, methods.PAPER], help=meaning)


def _distance(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--min-distance",
        type=int,
        default=1,
        metavar="D",
        help="fewest alleles from any real person (default 1; 0 allows copies)",
    )


def _setting(parser: argparse.ArgumentParser, count: str) -> None:
    _size(parser)
    parser.add_argument("-z", type=float, help="privacy strength (default 0)")
    _count(parser, count)
    _distance(parser)
    parser.add_argument(
        "--min-separation",
        type=int,
        default=0,
        metavar="D",
        help="fewest alleles between synthetic genomes (default 0)",
    )


def _count(parser: argparse.ArgumentParser, default: str) -> None:
    parser.add_argument("--count", type=int, metavar="K", help=f"synthetic genomes (default: {default})")


def _splits(parser: argparse.ArgumentParser, *, networks: bool = False) -> None:
    usual = f"{SPLITS}, or 1 for a neural network" if networks else SPLITS
    parser.add_argument(
        "--splits",
        type=int,
        default=None if networks else SPLITS,
        metavar="S",
        help=f"splits of the people to pool (default {usual}; fewer are quicker, and pass no limit)",
    )


def _output(parser: argparse.ArgumentParser, name: str, meaning: str) -> None:
    parser.add_argument("-o", "--output", required=True, metavar=name, help=meaning)
    _force(parser)


def _force(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--force", action="store_true", help="replace existing output")


def _limits(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--limit",
        action="append",
        default=[],
        metavar="KEY=BOUND",
        help="such as strongest_auc=0.6 or exposure_risk=10%%; may be repeated",
    )


def _replacing(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--replace-exposing",
        action="store_true",
        help="the release replaces genomes that provably expose someone, or cannot be cleared",
    )


def _earlier(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--earlier",
        action="append",
        default=[],
        metavar="RECORD",
        help="the private record of a release that was already made from these people, whose risk then counts too; may "
        "be repeated, but a record brings those that it lists",
    )


def _accuracy(parser: argparse.ArgumentParser, also: str = "") -> None:
    parser.add_argument(
        "--accuracy", default=ACCURACY, metavar="KEY", help=f"ranks settings{also} (default %(default)s)"
    )


def build_parser() -> argparse.ArgumentParser:
    main = _Parser(
        prog="genomator-tuner", description="Choose how private and how accurate a synthetic genome cohort should be."
    )
    main.add_argument("--version", action="version", version=__version__)
    main.add_argument("--json", action="store_true", help="print one JSON object")
    commands = main.add_subparsers(dest="command", required=True, metavar="COMMAND")
    half, vcf = (
        "as many as the source half has people, up to 5000",
        "a name ending in .vcf, .vcf.gz, .bcf, or for PLINK .bed or .pgen",
    )

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        parser = commands.add_parser(name, help=purpose, description=purpose[0].upper() + purpose[1:] + ".")
        parser.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object")
        return parser

    parser = command("serve", "open the dashboard")
    _cohort(parser, "*")
    _public(parser, "public people, to make look-alikes from")
    _traits(parser)
    _computing(parser)
    parser.add_argument("--port", type=int, default=8501, metavar="P", help="default 8501")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    parser.add_argument(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a name that browsers reach it by, such as a proxy's",
    )
    parser.add_argument("--data-dir", metavar="DIR", help="a folder whose files visitors may open")

    parser = command("inspect", "say what a cohort holds and what was left out")
    _cohort(parser)
    _traits(parser)

    parser = command("generate", "write a synthetic cohort")
    _cohort(parser)
    _public(parser)
    _traits(parser)
    _output(parser, "OUT", vcf)
    _setting(parser, "as many as there are people")
    _computing(parser, secret=True, cluster=True)
    methods.add_options(parser)

    parser = command("evaluate", "measure a setting, another generator, or a synthetic file")
    _cohort(parser)
    _public(parser)
    _traits(parser)
    _setting(parser, half)
    _splits(parser, networks=True)
    _computing(parser, cluster=True)
    parser.add_argument(
        "--analyses", action="store_true", help="also run an association study, Hardy-Weinberg, F_ST, LD decay and AATS"
    )
    methods.add_options(parser)
    parser.add_argument(
        "--synthetic",
        action="append",
        metavar="S",
        help="audit this cohort, made from FILE by any tool; repeat for several files",
    )
    parser.add_argument("--holdout", action="append", metavar="H", help="real people that the tool never saw")

    parser = command("exposure", "measure exposure risk against Z")
    _cohort(parser)
    _size(parser)
    _computing(parser)
    parser.add_argument(
        "--z-values", type=_list_of(float), default=[0, 1, 2, 3, 4, 6], metavar="LIST", help="default 0,1,2,3,4,6"
    )
    parser.add_argument("--iterations", type=int, default=ITERATIONS, metavar="I", help="default %(default)s")

    parser = command("reverse", "name the real people whom each synthetic genome exposes")
    _cohort(parser)
    parser.add_argument("synthetic", metavar="SYNTHETIC")
    _size(parser)
    _computing(parser)
    parser.add_argument(
        "--seconds",
        type=float,
        default=30,
        metavar="S",
        help="time for the complete solvers, shared among the genomes (default 30)",
    )

    parser = command("sweep", "measure a grid of N and Z, and recommend a setting within limits")
    _cohort(parser)
    _traits(parser)
    parser.add_argument(
        "--n-values", type=_list_of(int), metavar="LIST", help="default: about six that suit the cohort"
    )
    parser.add_argument("--z-values", type=_list_of(float), metavar="LIST", help="default: about six")
    _reach(parser, "sweep the local method, at this reach")
    _narrow(parser, "default: none")
    parser.add_argument(
        "--both-methods",
        action="store_true",
        help=f"sweep the published and the local method (reach {REACH} unless given)",
    )
    _count(parser, half)
    _splits(parser)
    _distance(parser)
    _computing(parser, cluster=True)
    _limits(parser)
    _replacing(parser)
    _accuracy(parser, ", and is one axis of the Pareto front")
    parser.add_argument("--privacy", default=PRIVACY, metavar="KEY", help="its other axis (default %(default)s)")
    parser.add_argument("--csv", metavar="OUT", help="also write the points as CSV")
    parser.add_argument("--save", metavar="OUT", help="save the exploration")
    parser.add_argument(
        "--exploration", metavar="SAVED", help="reuse a saved exploration's filters, points, limits and pins"
    )
    _force(parser)

    parser = command("recommend", "search for the most accurate setting within limits, or the nearest release that is")
    _cohort(parser)
    _public(parser)
    _traits(parser)
    _count(parser, "as many as there are people; this is the number to be released")
    _reach(parser, "the local method's reach (default: as far as the cohort's linkage)")
    _narrow(parser, f"default {NARROW}")
    _distance(parser)
    _workers(parser, cluster=True)
    _limits(parser)
    _replacing(parser)
    _earlier(parser)
    _accuracy(parser)

    parser = command("release", "write a synthetic cohort with its datasheet, and the private review and record")
    _cohort(parser)
    _public(parser)
    _traits(parser)
    _output(parser, "DIR", "a new folder")
    _setting(parser, "as many as there are people")
    _computing(parser, secret=True, cluster=True)
    _limits(parser)
    parser.add_argument(
        "--exploration",
        metavar="SAVED",
        help="take filters, limits and the alternatives considered from a saved exploration",
    )
    _replacing(parser)
    _earlier(parser)
    for flag, meaning in (
        ("--cohort-name", "what to call the cohort"),
        ("--recipient", "who gets the data"),
        ("--purpose", "what the data are for"),
        ("--terms", "the terms of access"),
        ("--build", "the genome build (default: the one that the input's header names)"),
    ):
        parser.add_argument(flag, default="", metavar="TEXT", help=f"{meaning}; the recipient sees this")
    parser.add_argument("--plink", choices=("bed", "pgen"), default="", help="also write a PLINK 1 or 2 fileset")
    parser.add_argument("--notes", default="", metavar="TEXT", help="the meeting's notes, for the private review")
    parser.add_argument(
        "--override",
        default="",
        metavar="REASON",
        help="release in spite of broken limits; the private review records the reason",
    )

    parser = command("verify", "check a synthetic file for unseen pairs and copies")
    _cohort(parser)
    parser.add_argument("synthetic", metavar="SYNTHETIC")
    _reach(parser, "check the local method's guarantee: two real people carry every pair of alleles within this reach")
    _preset(parser)
    _computing(parser)

    parser = command("remake", "make a release's genotypes again from its record and its source")
    parser.add_argument("record", metavar="RECORD")
    parser.add_argument("files", nargs="*", metavar="FILE", help="the source; for a look-alike, the public people")
    _public(parser, "a look-alike's public people, in place of FILE")
    _count(parser, "the very ones that were released; with K, further ones of a look-alike, which cost no budget")
    _output(parser, "OUT", vcf)
    _workers(parser, cluster=True)

    parser = command("trace", "name the real people in a released genome's cluster")
    parser.add_argument("record", metavar="RECORD")
    parser.add_argument("genome", metavar="GENOME", help="such as SYN000001")
    return main
