"""The default cohort's map, measured ahead by `scripts/map_demo.py`. It is used only while its figures still hold."""

import gzip
import json
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache

from genomator_app.dashboard.dataset import DATA
from genomator_app.dashboard.pictures import Backdrop, Picture
from genomator_app.dashboard.survey import Survey
from genomator_core.engine.genomator import Genomator
from genomator_core.saved.exploration import Exploration
from genomator_core.verdict.judge import SEED

EXPLORATION, PICTURES = DATA / "demo-exploration.json.gz", DATA / "demo-pictures.json.gz"
_VERSION = 1  # of the pictures


@cache
def shipped() -> tuple[Exploration, Backdrop, Mapping[Genomator, Picture]]:
    drawn = json.loads(gzip.decompress(PICTURES.read_bytes()))
    pictures = {Genomator(**settings): Picture(**picture) for settings, picture in drawn["pictures"]}
    return Exploration.load(EXPLORATION), Backdrop(**drawn["backdrop"]), pictures


def start_from_shipped(survey: Survey) -> None:
    (saved, backdrop, pictures), judge = shipped(), survey.judge
    if saved.still_holds(judge.cohort, judge.count, SEED):
        survey.recall(saved)
        survey.backdrop, survey.pictures = backdrop, dict(pictures)


def ship(survey: Survey, saved: Exploration) -> None:
    assert survey.backdrop
    pictures = [(asdict(settings), asdict(picture)) for settings, picture in survey.pictures.items()]
    drawn = json.dumps({"version": _VERSION, "backdrop": asdict(survey.backdrop), "pictures": pictures})
    for path, text in ((EXPLORATION, saved.to_json()), (PICTURES, drawn)):
        path.write_bytes(gzip.compress(text.encode(), mtime=0))
