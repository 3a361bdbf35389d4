"""One reader for a column about people, be it of a .fam, a .psam or a table.

The heading alone says what a column is of. Values only say how it is coded, and what is in doubt is refused.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from genomator_core.support.errors import InputError, excerpt

_STATUS_HEADS = re.compile(
    r"pheno(type)?[0-9]*|(case|disease|affect(ion|ed)|cc)?status|(is)?case|casecontrol|affect(ed|ion)|cc"
)
_SEX_HEADS = ("sex", "gender")
_MEASURES = re.compile(r"(age|bmi|height|weight)(y(ea)?rs?|cm|kg|at.*)?|(birth)?year|yob|pc[0-9]+")
NO_VALUE = {"", ".", "-9", "na", "n/a", "#n/a", "nan", "null", "none"}
_ANSWERS = {"yes": "case", "y": "case", "true": "case", "no": "control", "n": "control", "false": "control"}
_SEXES = {"1": "male", "2": "female", "m": "male", "f": "female"}
# By judgement. Whole numbers name groups, such as study centres, while there are few of them and each recurs.
_MOST_CODES, _FEWEST_TO_A_CODE, _ALWAYS_CODES = 30, 4, 5
_FEWEST_ZEROS = 0.1  # of a column of 0 and 1: fewer could as well be PLINK's controls, with some missing
_NUMBER = re.compile(r"[-+]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")


class Groups(NamedTuple):
    by_person: dict[str, str]  # of those who have a value
    coding: str = ""  # how codes were put into words, as a clause


def head(cell: str) -> str:
    return re.sub(r"[\W_]", "", cell.casefold())


def names_status(heading: str) -> bool:
    """
    >>> [names_status(heading) for heading in ("PHENO1", "case_control", "CENTRE")]
    [True, True, False]
    """
    return bool(_STATUS_HEADS.fullmatch(head(heading)))


def names_sex(heading: str) -> bool:
    return head(heading) in _SEX_HEADS


def is_number(value: str) -> bool:
    return bool(_NUMBER.fullmatch(value))


def as_code(value: str) -> str:
    """However a spreadsheet spelled it.

    >>> [as_code(value) for value in ("2.0", "1E+00", "-9,0", "M")]
    ['2', '1', '-9', 'm']
    """
    return f"{float(value.replace(',', '.')):.12g}" if _NUMBER.fullmatch(value) else value.casefold()


def tally(values: Iterable[str]) -> Counter[str]:
    codes: Counter[str] = Counter()
    for value, count in Counter(values).items():
        codes[as_code(value)] += count
    return codes


def is_measurement(heading: str, codes: Counter[str]) -> bool:
    """A stray word, such as "unknown" or "90+", does not make labels of numbers."""
    known = Counter({code: count for code, count in codes.items() if code not in NO_VALUE})
    numbers = [code for code in known if _NUMBER.fullmatch(code)]
    if 2 * len(numbers) <= len(known):
        return False
    if names_status(heading):
        return not set(numbers) <= {"0", "1", "2"}
    if not all(float(code).is_integer() for code in numbers):
        return True
    most = _ALWAYS_CODES if _MEASURES.fullmatch(head(heading)) else min(known.total() / _FEWEST_TO_A_CODE, _MOST_CODES)
    return len(numbers) > max(most, _ALWAYS_CODES)


def status_coding(heading: str, codes: Counter[str]) -> dict[str, str | None]:
    known = codes.keys() - NO_VALUE
    if known <= _ANSWERS.keys():
        return {code: _ANSWERS[code] for code in sorted(known)}
    if not known & {"0", "1", "2"}:
        return {}
    if strays := known - {"0", "1", "2"}:
        raise InputError(
            f"The column {excerpt(heading)} mixes the codes of case status with '{excerpt(min(strays))}'. Write 1 for "
            "a control, 2 for a case and NA for the rest."
        )
    if known != {"0", "1"}:
        return {"1": "control", "2": "case"} | ({"0": None} if "0" in known else {})
    if codes["0"] < _FEWEST_ZEROS * (codes["0"] + codes["1"]) and not codes["-9"]:
        raise InputError(
            f"The coding of {excerpt(heading)} is unclear: its {codes['1']:,} ones and {codes['0']:,} zeros are cases "
            "and controls (as with plink2 --1), or else controls and missing values. Write 1 for a control and 2 for "
            "a case."
        )
    return {"0": "control", "1": "case"}


def read_groups(heading: str, values: Mapping[str, str], codes: Counter[str]) -> Groups:
    """`codes` are the `tally` of the whole column, so that its coding does not turn on who is kept."""
    if is_measurement(heading, codes):
        raise InputError(
            f"The column {excerpt(heading)} is a measurement, with {len(codes.keys() - NO_VALUE):,} different values, "
            "and no label. Choose another column, or give its groups names."
        )
    coding: Mapping[str, str | None] = {}
    if names_status(heading):
        coding = status_coding(heading, codes)
    elif names_sex(heading) and (known := codes.keys() - NO_VALUE) - {"0"} <= _SEXES.keys() and known != {"0", "1"}:
        coding = {code: _SEXES.get(code) for code in sorted(known)}
    # "None" is PLINK's word for no value, but can be a label of its own in any other column.
    missing = NO_VALUE if coding or names_status(heading) else NO_VALUE - {"none"}
    words = {
        value: None if as_code(value) in missing or value == "NONE" else coding.get(as_code(value), value)
        for value in set(values.values())
    }
    clauses = (f"{code} as {word or 'missing'}" for code, word in coding.items())
    return Groups({name: word for name, value in values.items() if (word := words[value])}, ", ".join(clauses))
