"""Tables of who prompts whom."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from stopgo.analysis.outcome import NoEstimate
from stopgo.analysis.results import Results
from stopgo.analysis.results.prompting import HerdChecks
from stopgo.analysis.results.verdicts import FitChecks
from stopgo.estimate import Estimate
from stopgo.files import plain
from stopgo.influence.results import Influence
from stopgo.influence.tables import influence_tables as flat_tables
from stopgo.narration.behaviours import fitted, told
from stopgo.narration.vocabulary import switch
from stopgo.report.evidence_tables import KIND, evidence, evidence_tables
from stopgo.report.table import Row, Table, gathered, spread
from stopgo.words import NOTHING, count, estimate, number, o_clock, p_value, percent, span, step

_MOST_HOURS = 96  # on the page: one group's half hours, for both kinds of switch
_VERDICTS = {"ok": "fits", "doubtful": "just outside", "fails": "does not fit", "unknown": "not testable"}
FINDINGS: dict[str, Any] = KIND | {
    "Seen": "switches",
    "Evidence": evidence,
    "Rule": lambda row: _rule(row) if row["rule"] else NOTHING,
    "Strength": gathered("strength"),
    "Reach (m)": gathered("reach"),
    "Share prompted": gathered("prompted"),
}
_STRENGTH = (
    "Strength is the rate when all who count are in the other state, over the rate when none is; if the "
    "response fades, at its peak."
)
_REACH = "Reach is the distance over which a neighbour's weight falls to 1/e."
_BRACKETS = "Brackets hold 95 % intervals; other groups can differ in the share by more than its own."
_PER_SD = " The CSV also has the factors per unit."
IF_SLOW = "Under “slow”, the rule and the figures say what the others would do if they were the cause."
FINDINGS_NOTE = f"{_STRENGTH} {_REACH} {_BRACKETS}"
FINDINGS_WORDS = ("Switch", "Evidence", "Rule")


def influence_tables(results: Results) -> Iterator[tuple[str, Table]]:
    """Each by name; some may have no rows. In a log they hold every behaviour, in a column of that name."""
    if not results.quality.log:
        yield from _of_one(results)
        return
    joined: dict[str, Table] = {}
    for behaviour in fitted(results):
        for name, table in tables_about(results.about(behaviour)):
            earlier = joined[name].rows if name in joined else []
            joined[name] = replace(table, rows=earlier + table.rows)
    yield from ((name, _by_behaviour(table)) for name, table in joined.items())


def tables_about(results: Results) -> Iterator[tuple[str, Table]]:
    """Those of the one behaviour that the results are about."""
    for name, table in _of_one(results):
        yield name, replace(table, rows=[{"behaviour": results.behaviour} | row for row in table.rows])


def findings_table(results: Results) -> Table:
    """The main figures of each behaviour of a log that is told."""
    rows = [
        {"behaviour": name} | row
        for name, fit in told(results).items()
        for row in plain(flat_tables(fit)["influence"])
    ]
    return _by_behaviour(_findings(results, rows))


def _by_behaviour(table: Table) -> Table:
    columns = {"Behaviour": "behaviour", **table.columns}
    return replace(table, columns=columns, words=("Behaviour", *table.words))


def _findings(results: Results, rows: list[dict[str, Any]]) -> Table:
    note = FINDINGS_NOTE + f" {IF_SLOW}" * any(map(_is_slow, rows))
    table = Table("Who prompts whom", rows, FINDINGS, note, words=FINDINGS_WORDS)
    if not (log := results.quality.log):
        return table
    columns = {key: own for key, own in FINDINGS.items() if log.positions or key != "Reach (m)"}
    note = " ".join([_STRENGTH, *[_REACH] * log.positions, IF_SLOW, _BRACKETS])
    return replace(table, columns=columns, note=note)


def _of_one(results: Results) -> Iterator[tuple[str, Table]]:
    if not results.influence:
        return
    rows = {name: plain(table) for name, table in flat_tables(results.influence).items()}
    yield "influence", _findings(results, rows["influence"])

    columns: dict[str, Any]
    yield from evidence_tables(rows, results)
    yield from _of_terms(rows, results)
    yield from _of_routine(results.influence)
    yield "influence-origin", _origins(results.influence)
    yield "herd-checks", checks_table("Checks of the simulated herd", results.herd_checks)

    columns = KIND | {
        "Rule": "rule",
        "Gain over no influence": "gain",
        "Behind the one used": lambda row: f"{number(row['behind'])} ± {number(row['standard_error'], 2)}",
    }
    note = "Log-likelihood of blocks of time that the fit had not seen, with standard errors."
    ranking = rows.get("influence_rules", [])
    yield "influence-rules", Table("The rules compared", ranking, columns, note, words=("Switch", "Rule"))

    columns = KIND | {
        "Covariate": "covariate",
        "Level": _level,
        "Factor on the unprompted rate": _factor("rate", "rate_per_sd"),
        "Strength": lambda row: NOTHING if row["level"] is None else gathered("strength")(row),
        "Factor on the strength": _factor("strength_ratio", "strength_per_sd"),
        "Replicates": lambda row: count(row["replicates"], row["unit"]),
    }
    effects, words = rows.get("influence_effects", []), ("Switch", "Covariate", "Level")
    note = (
        "Each 95 % interval stands alone; the first screen names an effect only if it is clear among them "
        "all." + _PER_SD * any(row["sd"] for row in effects)
    )
    yield (
        "influence-effects",
        Table("Effects, of the animal that responds", effects, columns, note, words=words),
    )

    columns = KIND | {
        "Term": "term",
        "Acts on": "acts_on",
        "Parameter": lambda row: f"{row['parameter']} ({row['unit']})" if row["unit"] else row["parameter"],
        "Estimate": gathered("estimate"),
        "Before the correction": gathered("uncorrected"),
    }
    terms = rows.get("influence_terms", [])
    note = " ".join(dict.fromkeys(f"{row['term']}: {row['words']}" for row in terms if row["words"]))
    yield (
        "influence-terms",
        Table("The added terms", terms, columns, note, words=("Switch", "Term", "Acts on", "Parameter")),
    )

    columns = KIND | {
        "Group": "group",
        "Animal": "id",
        "Switches": "switches",
        "How readily it follows": gathered("following"),
        "How much it is followed": gathered("followed"),
    }
    note = (
        "The first is the animal's own strength. The second is its weight in the others' eyes; 1 is typical. "
        f"Each interval stands alone. {NOTHING} means that it cannot be told, as under a faulty clock."
    )
    animals = rows.get("influence_animals", [])
    yield (
        "influence-animals",
        Table("Each animal", animals, columns, note, words=("Switch", "Group", "Animal")),
    )

    columns = KIND | {
        "Group": "group",
        "From": "from",
        "To": "to",
        "Switches prompted": "weight",
        "Share of its switches": lambda row: percent(row["share"]),
    }
    pairs = plain(results.pairs.sort_values("weight", ascending=False, kind="stable"))
    note = "At first, the heaviest first. pairs.csv has every pair, as network packages read them."
    yield "influence-pairs", Table("Pairs", pairs, columns, note, words=("Switch", "Group", "From", "To"))


def checks_table(title: str, checks: HerdChecks | FitChecks | NoEstimate) -> Table:
    """Each statistic of the study, beside those of simulated ones."""
    columns: dict[str, Any] = {
        "Check": lambda row: f"{row['label']} ({row['unit']})" if row["unit"] else row["label"],
        "Observed": "observed",
        "Simulated": lambda row: estimate(Estimate(row["median"], row["low"], row["high"])),
        "p": lambda row: p_value(row["p_value"]),
        "Verdict": lambda row: _VERDICTS[row["verdict"]],
    }
    note = (
        "The median and 95 % range of the simulated studies. With so many checks, one just outside is no "
        "surprise."
    )
    rows = plain(checks.statistics) if checks else []
    return Table(title, rows, columns, note, modelled=True, words=("Check", "Verdict"))


def _of_routine(influence: Influence) -> Iterator[tuple[str, Table]]:
    each = [(kind, row) for kind, own in influence.kinds.items() for row in own.routine]
    rows = [
        {"kind": kind, "group": row.group, "days": row.days, "peak": row.peak, "trough": row.trough}
        for kind, row in each
    ]
    columns: dict[str, Any] = KIND | {
        "Group": "group",
        "Days seen": "days",
        "Highest at": lambda row: o_clock(row["peak"]),
        "Lowest at": lambda row: o_clock(row["trough"]),
    }
    note = "Of the fitted rate. Where the picture is flat, these hours mean little."
    yield "influence-routine", Table("Each group's routine", rows, columns, note, words=("Switch", "Group"))
    rows = [{"kind": kind, "group": row.group} | hour for kind, row in each for hour in plain(row.curve)]
    columns = KIND | {
        "Group": "group",
        "Hour": lambda row: o_clock(row["hour"]),
        "Switches": "switches",
        "Observed": lambda row: estimate(Estimate(row["observed"], row["low"], row["high"])),
        "Fitted": "fitted",
    }
    note = "The rate over that without the routine."
    table = Table("The routine, by hour", rows, columns, note, words=("Switch", "Group"), most=_MOST_HOURS)
    yield "influence-routine-hours", table


def _origins(influence: Influence) -> Table:
    rows = [
        {"kind": kind, "comes_from": row.behaviour, "switches": row.switches, "seconds": row.seconds}
        | spread("ratio", row.ratio)
        for kind, own in influence.kinds.items()
        for row in own.comes_from
    ]
    columns: dict[str, Any] = {
        "From": lambda row: row["comes_from"] or "nothing logged",
        "Beginnings": "switches",
        "Time in that": lambda row: span(row["seconds"]),
        "Factor on the unprompted rate": _factor("ratio"),
    }
    note = f"{NOTHING} means too few beginnings to give one."
    return Table("Where it comes from", rows, columns, note, words=("From",))


def _of_terms(rows: dict[str, list[dict[str, Any]]], results: Results) -> Iterator[tuple[str, Table]]:
    log, frames = results.quality.log, switch("start", results.behaviour).frames
    tables: dict[str, tuple[str, dict[str, Any], str]] = {
        "timing": (
            "Timing",
            {
                "Shape": "shape",
                "Delay (s)": _time("delay"),
                "Fading time (s)": _time("fade"),
                "Lasting part, over the fading": gathered("kept"),
            },
            f"“Under” marks a time that is too short for {frames} to show.",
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
                "Factor on the weight": _factor("ratio", "ratio_per_sd"),
                "Replicates": "replicates",
            },
            "With no positions, animals that only keep close to each other would also weigh more."
            if log and not log.positions
            else "Each is fitted beside distance, since animals that matter to each other also keep close.",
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
            Table(title, rows.get(f"influence_{name}", []), KIND | columns, note, words=words),
        )


def _level(row: Row) -> str:
    return f"per {step(row['sd'])}" if row["level"] is None else str(row["level"])


def _time(name: str) -> Any:
    return lambda row: (
        f"under {number(row[f'{name}_high'], 2)}" if row[f"{name}_shown"] is False else gathered(name)(row)
    )


def _rule(row: Row) -> str:
    if row["stated"]:
        return f"{row['rule']} (stated)"
    notes = ["if any"] * _is_slow(row) + ["not settled"] * (not row["settled"])
    notes += ["not all alike"] * (
        row["rule"] == "everyone" and "selective" in (row["evidence"], row["holds_back"])
    )
    return row["rule"] + f" ({'; '.join(notes)})" * bool(notes)


def _is_slow(row: Row) -> bool:
    return {row["evidence"], row["holds_back"]} - {"none"} == {"slow"}


def _factor(name: str, per_sd: str | None = None) -> Any:
    def show(row: Row) -> str:
        if per_sd and row["sd"]:
            return gathered(per_sd)(row)
        reference = row[name] is not None and row[f"{name}_low"] == row[f"{name}_high"]
        return "1 (the reference)" if reference else gathered(name)(row)

    return show
