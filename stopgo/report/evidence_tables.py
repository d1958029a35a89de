"""Tables of the evidence behind each rung: its tests, the sham, and the other cuts."""

from collections.abc import Iterator, Mapping
from typing import Any

from stopgo.analysis.results import Results
from stopgo.narration.firmness import length, passing_herds
from stopgo.narration.vocabulary import switch
from stopgo.report.table import Row, Table, gathered
from stopgo.words import NOTHING, number, p_value, percent

KIND: dict[str, Any] = {"Switch": lambda row: switch(row["kind"], row.get("behaviour")).noun}
_OF_A_STRENGTH = ("Strength", "Power", "Sham's strength")
_IN_ORDER = "A test passes if p is at most its level. One that passed alone, above a miss, does not count."
_WITHIN = (
    "Its strength is as observed, within that comparison alone, and is left out where a daily routine could "
    "have made it. That of “fast” runs low: about two thirds of the truth in simulated herds that follow "
    "near neighbours, and far less for ahead and behind."
)
_POWER = "Power is how many herds simulated from the fit pass, with the record at which four in five would."
_SHAM = (
    "The sham is of animals that cannot have seen each other. Its strength is that within “slow” under the "
    "rule “everyone”, and runs somewhat under 1 if they were rotated in time."
)


def evidence_tables(
    rows: Mapping[str, list[dict[str, Any]]], results: Results
) -> Iterator[tuple[str, Table]]:
    """From the `rows` of the flat tables."""
    yield "influence-tests", _tests("The test of each rung", rows.get("influence_tests", []))
    holding = rows.get("influence_holding_tests", [])
    yield "influence-holding-tests", _tests("The same tests, of holding back", holding, explained=False)
    if cuts := rows.get("influence_cuts"):
        yield "influence-cuts", _cuts(cuts, results.cuts.share if results.cuts else 1)


def evidence(row: Row) -> str:
    """The cell for a rung, which allows for a ceiling."""
    if row["evidence"] is None or row.get("ceiling") == "none":
        return "cannot tell"
    holding = f"; holds back: {row['holds_back']}" * (row["holds_back"] != "none")
    limited = row.get("ceiling") in (row["evidence"], row["holds_back"])
    return f"{row['evidence']}{holding}{' (no more can be told)' * limited}"


def _tests(title: str, rows: list[dict[str, Any]], explained: bool = True) -> Table:
    columns: dict[str, Any] = KIND | {
        "Rung": "rung",
        "z": lambda row: number(row["z"], 2),
        "p": lambda row: p_value(row["p"]),
        "Level": "level",
        "Result": _result,
        "Strength": gathered("strength"),
        "Power": _power,
        "Sham's z": lambda row: number(row["sham_z"], 2) + " (passes)" * bool(row["sham_passed"]),
        "Sham's strength": gathered("sham_strength"),
    }
    if not (explained or any(row["passed"] for row in rows)):  # the strengths are then those of prompting
        columns = {key: own for key, own in columns.items() if key not in _OF_A_STRENGTH}
    note = f"{_IN_ORDER} {_WITHIN} {_POWER} {_SHAM}" if explained else ""
    return Table(title, rows, columns, note, words=("Switch", "Rung", "Result"))


def _result(row: Row) -> str:
    if row["void"]:
        return "cannot count"
    if row["p"] is None:
        return "no such test"
    return "missed" if not row["passed"] else "passed" if row["counts"] else "passed alone"


def _power(row: Row) -> str:
    longer = f" ({length(row['hours'])})" if row["hours"] else ""
    return passing_herds(row["power"], row["herds"] and int(row["herds"])) + longer or NOTHING


def _cuts(rows: list[dict[str, Any]], share: float) -> Table:
    columns: dict[str, Any] = KIND | {
        "Threshold (m/s)": lambda row: number(row["threshold"], 2) + " (used)" * row["used"],
        "Smoothing (s)": "smoothing",
        "Evidence": evidence,
        "Best rule": "rule",
        "Strength": gathered("strength"),
    }
    note = "Strengths are as observed. Under “slow”, rule and strength hold only if the others are the cause."
    note += f" Each row is of the same {percent(share)} of the record." * (share < 1)
    words = ("Switch", "Threshold (m/s)", "Evidence", "Best rule")
    return Table("The answer at other thresholds and smoothings", rows, columns, note, words=words)
