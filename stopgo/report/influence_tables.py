"""Tables of who prompts whom."""

from collections.abc import Iterator
from typing import Any

from stopgo.analysis.results import Results
from stopgo.files import plain
from stopgo.influence.tables import influence_tables as flat_tables
from stopgo.report.table import Row, Table, gathered
from stopgo.words import NOTHING, number, p_value, percent

_MOST_PAIRS = 300
_KIND: dict[str, Any] = {"Switch": "kind"}
FINDINGS: dict[str, Any] = _KIND | {
    "Seen": "switches",
    "Evidence": lambda row: (
        row["evidence"] + f"; holds back: {row['holds_back']}" * (row["holds_back"] != "none")
    ),
    "Rule": lambda row: _rule(row) if row["rule"] else NOTHING,
    "Strength": gathered("strength"),
    "Reach (m)": gathered("reach"),
    "Share prompted": gathered("prompted"),
}
FINDINGS_NOTE = (
    "Strength is the rate when all who count are in the other state, over the rate when none is; if the "
    "response fades, at its peak. Reach is the distance over which a neighbour's weight falls to "
    "1/e. Brackets hold 95 % intervals."
)
FINDINGS_WORDS = ("Switch", "Evidence", "Rule")


def influence_tables(results: Results) -> Iterator[tuple[str, Table]]:
    """Each by name; some may have no rows."""
    if not results.influence:
        return
    rows = {name: plain(table) for name, table in flat_tables(results.influence).items()}

    yield (
        "influence",
        Table("Who prompts whom", rows["influence"], FINDINGS, FINDINGS_NOTE, words=FINDINGS_WORDS),
    )

    columns: dict[str, Any]
    columns = _KIND | {"Rung": "rung", "z": "z", "p": lambda row: p_value(row["p"]), "Passed": "passed"}
    note = f"A rung counts only if all below it were passed. {NOTHING} means that the data hold no such test."
    tests = rows.get("influence_tests", [])
    yield "influence-tests", Table("The test of each rung", tests, columns, note, words=("Switch", "Rung"))
    tests, title = rows.get("influence_holding_tests", []), "The same tests, of holding back"
    yield "influence-holding-tests", Table(title, tests, columns, note, words=("Switch", "Rung"))
    yield from _of_terms(rows)

    columns = _KIND | {
        "Rule": "rule",
        "Gain over no influence": "gain",
        "Behind the one used": lambda row: f"{number(row['behind'])} ± {number(row['standard_error'], 2)}",
    }
    note = "Log-likelihood of blocks of time that the fit had not seen, with standard errors."
    ranking = rows.get("influence_rules", [])
    yield "influence-rules", Table("The rules compared", ranking, columns, note, words=("Switch", "Rule"))

    columns = _KIND | {
        "Covariate": "covariate",
        "Level": _level,
        "Factor on the unprompted rate": _factor("rate"),
        "Strength": gathered("strength"),
        "Factor on the strength": _factor("strength_ratio"),
        "Replicates": lambda row: f"{row['replicates']} {row['unit']}s",
    }
    effects = rows.get("influence_effects", [])
    yield (
        "influence-effects",
        Table(
            "Effects, of the animal that responds", effects, columns, words=("Switch", "Covariate", "Level")
        ),
    )

    columns = _KIND | {
        "Term": "term",
        "Acts on": "acts_on",
        "Parameter": lambda row: f"{row['parameter']} ({row['unit']})" if row["unit"] else row["parameter"],
        "Estimate": gathered("estimate"),
        "Before the correction": gathered("uncorrected"),
    }
    terms, words = rows.get("influence_terms", []), ("Switch", "Term", "Acts on", "Parameter")
    note = " ".join(dict.fromkeys(f"{row['term']}: {row['words']}" for row in terms if row["words"]))
    yield "influence-terms", Table("The added terms", terms, columns, note, words=words)

    columns = _KIND | {
        "Group": "group",
        "Animal": "id",
        "Switches": "switches",
        "How readily it follows": gathered("following"),
        "How much it is followed": gathered("followed"),
    }
    note = (
        "The first is the animal's own strength. The second is its weight in the others' eyes; 1 is typical."
    )
    animals = rows.get("influence_animals", [])
    yield (
        "influence-animals",
        Table("Each animal", animals, columns, note, words=("Switch", "Group", "Animal")),
    )

    columns = _KIND | {
        "Group": "group",
        "From": "from",
        "To": "to",
        "Switches prompted": "weight",
        "Share of its switches": lambda row: percent(row["share"]),
    }
    pairs = plain(results.pairs.sort_values("weight", ascending=False, kind="stable").head(_MOST_PAIRS))
    note = "The heaviest first. pairs.csv has every pair, as network packages read them."
    yield "influence-pairs", Table("Pairs", pairs, columns, note, words=("Switch", "Group", "From", "To"))


def _of_terms(rows: dict[str, list[dict[str, Any]]]) -> Iterator[tuple[str, Table]]:
    tables: dict[str, tuple[str, dict[str, Any], str]] = {
        "timing": (
            "Timing",
            {
                "Shape": "shape",
                "Delay (s)": _time("delay"),
                "Fading time (s)": _time("fade"),
                "Lasting part, over the fading": gathered("kept"),
            },
            "“Under” marks a time that is too short for the frame rate to show.",
        ),
        "spacing": (
            "Spacing",
            {
                "Measure": "measure",
                "Whose": lambda row: row["level"] or "all",
                "Found": "found",
                "Near (m)": "near",
                "Far (m)": "far",
                "Rate far, over near": gathered("ratio"),
            },
            "Near and far are the 1st and 99th centiles of the time at risk. A curve is found if it "
            "predicts held-out time better.",
        ),
        "weights": (
            "Who weighs most",
            {
                "Covariate": "covariate",
                "Whose": lambda row: "the one seen" if row["of"] == "source" else "the pair",
                "Level": _level,
                "Factor on the weight": _factor("ratio"),
                "Replicates": "replicates",
            },
            "Each is fitted beside distance, since animals that matter to each other also keep close.",
        ),
        "cues": (
            "Cues",
            {
                "Cue": "cue",
                "Noted": "count",
                "Found": "found",
                "Highest factor": gathered("peak"),
                "After (s)": "peak_at",
                "Lowest factor": gathered("lowest"),
            },
            "",
        ),
        "experiment": (
            "Imposed switches",
            {
                "Imposed": "imposed",
                "Within (s)": "seconds",
                "The others' rate, over the usual": gathered("ratio"),
                "p": lambda row: p_value(row["p"]),
            },
            "",
        ),
        "counts": (
            "Share or number",
            {"What counts": "what", "Factor for twice as many": gathered("doubling")},
            "The factor on what the others add, at the same share: 1 if their share counts, and "
            "2 if their number does.",
        ),
        "repeatability": (
            "Repeatability",
            {
                "How readily it follows": gathered("following"),
                "How much it is followed": gathered("followed"),
            },
            "The share of the variance that an animal keeps from group to group. Only an interval "
            "that leaves out 0 shows any.",
        ),
    }
    words = ("Switch", "Shape", "Measure", "Whose", "Covariate", "Level", "Cue", "What counts")
    for name, (title, columns, note) in tables.items():
        yield (
            f"influence-{name}",
            Table(title, rows.get(f"influence_{name}", []), _KIND | columns, note, words=words),
        )


def _level(row: Row) -> str:
    return "per unit" if row["level"] is None else str(row["level"])


def _time(name: str) -> Any:
    return lambda row: (
        f"under {number(row[f'{name}_high'], 2)}" if row[f"{name}_shown"] is False else gathered(name)(row)
    )


def _rule(row: Row) -> str:
    return row["rule"] + (" (stated)" if row["stated"] else "" if row["settled"] else " (not settled)")


def _factor(name: str) -> Any:
    def show(row: Row) -> str:
        reference = row[name] is not None and row[f"{name}_low"] == row[f"{name}_high"]
        return "1 (the reference)" if reference else gathered(name)(row)

    return show
