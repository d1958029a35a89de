"""Tables of what was recorded: groups, faults, travel, events and leaders."""

from collections.abc import Iterator
from typing import Any

from stopgo.analysis.results import Results
from stopgo.analysis.results.quality import Quality
from stopgo.cleaning.labels import FAULT_LABELS, LOG_FAULT_LABELS
from stopgo.files import plain
from stopgo.narration.vocabulary import event_name
from stopgo.report import sheep
from stopgo.report.budget import time_budget
from stopgo.report.table import Row, Table
from stopgo.words import NOTHING, number, p_value, percent, span


def data_tables(results: Results) -> Iterator[tuple[str, Table]]:
    """Each by name; some may have no rows."""
    yield from _quality(results)
    yield from _log(results) if results.quality.log else _states(results)
    yield from _events(results)
    yield from _leaders(results)
    yield from _provenance(results)


def fault_labels(quality: Quality) -> dict[str, str]:
    """What cleaning counts, in plain words."""
    return LOG_FAULT_LABELS if quality.log else FAULT_LABELS


def _quality(results: Results) -> Iterator[tuple[str, Table]]:
    quality = results.quality
    kept = ("rows", "fixes", "interval", "duration", "bouts", "events_only")
    groups = [
        {"group": group.name, "animals": len(group.animals)} | {key: getattr(group, key) for key in kept}
        for group in quality.groups
    ]
    columns: dict[str, Any] = {
        "Group": "group",
        "Animals": "animals",
        "Rows read": "rows",
        "Fixes kept": "fixes",
        "Frame (s)": "interval",
        "Length": lambda row: span(row["duration"]),
        "Bouts": "bouts",
    } | ({"Events only": "events_only"} if results.events_only else {})
    note = "A bout is a stretch in which the same animals are seen without a break."
    if quality.log:
        scanned = quality.log.scanned
        headings = {"Fixes kept": "Rows kept", "Frame (s)": "Scans apart (s)" if scanned else "Timed to (s)"}
        columns = {headings.get(heading, heading): own for heading, own in columns.items()}
        mixed = 0 < len(scanned) < len(groups)
        note = "For a group that was logged as bouts, the seconds are those to which they were timed." * mixed
    yield "groups", Table("Groups", groups, columns, note, words=("Group",))

    labels = fault_labels(quality)
    faults = [
        {"group": group.name} | {key: animal.get(key, 0) for key in ("id", *labels)}
        for group in quality.groups
        for animal in group.faults
        if any(animal.get(key) for key in labels)
    ]
    columns = {"Group": "group", "Animal": "id"} | {
        text.capitalize(): key for key, text in labels.items() if any(row[key] for row in faults)
    }
    note = "Animals that are not listed needed no change."
    yield "faults", Table("What cleaning found, per animal", faults, columns, note, words=("Group", "Animal"))

    left_out = [{key: row.get(key) for key in ("group", "id", "reason")} for row in quality.left_out]
    columns = {"Group": "group", "Animal": lambda row: row["id"] or "all", "Reason": "reason"}
    yield "left-out", Table("Groups and animals left out", left_out, columns, words=tuple(columns))

    columns = {
        "Group": "group",
        "Record": lambda row: str(row["record"] + 1),
        "Animals seen": "size",
        "Length": lambda row: span(row["duration"]),
        "Distance (m)": "distance",
        "Spread (m)": "spread",
        "Time walking": lambda row: percent(row["moving_fraction"]),
    }
    note = (
        "Distance is the animals' mean advance along the group's path. Spread is their root mean square "
        "distance from its centre, along that path."
    )
    yield "travel", Table("Travel", plain(results.travel), columns, note, words=("Group",))


def _log(results: Results) -> Iterator[tuple[str, Table]]:
    assert results.quality.log
    rows = [
        {"behaviour": own.name, "bouts": own.bouts, "median": own.median, "share": own.share}
        for own in results.quality.log.behaviours
    ]
    columns: dict[str, Any] = {
        "Behaviour": "behaviour",
        "Bouts": "bouts",
        "Median bout": lambda row: span(row["median"]),
        "Share of the time seen": lambda row: percent(row["share"]),
    }
    yield "behaviours", Table("The behaviours", rows, columns, words=("Behaviour",))
    columns = {"Group": "group", "Animal": "id", **columns, "Time seen": lambda row: span(row["seen"])}
    del columns["Median bout"]
    rows, words = plain(time_budget(results)), ("Group", "Animal", "Behaviour")
    yield "time-budget", Table("The time budget, per animal", rows, columns, words=words)


def _states(results: Results) -> Iterator[tuple[str, Table]]:
    gait, sureness = results.states.gait, results.states.sureness
    if not (gait and sureness):
        return
    rows = [
        {
            "factor": factor,
            "threshold": factor * gait.threshold,
            "starts_ratio": starts,
            "moving_fraction": moving,
        }
        for factor, starts, moving in zip(sureness.factors, sureness.starts, sureness.moving, strict=True)
    ]
    columns: dict[str, Any] = {
        "Times the one used": "factor",
        "Threshold (m/s)": "threshold",
        "Starts, as a multiple": lambda row: f"{row['starts_ratio']:.2f}",
        "Time walking": lambda row: percent(row["moving_fraction"]),
    }
    note = "Too low a threshold takes noise for starts. Too high a one breaks walks up, and then loses them."
    yield "thresholds", Table("At other thresholds", rows, columns, note)

    animals = []
    for own in sureness.animals:
        (cut,) = gait.cuts(own.group, [own.id])
        animals.append(vars(own) | {key: getattr(cut, key) for key in ("threshold", "smoothing")})
    columns = {
        "Group": "group",
        "Animal": "id",
        "Threshold (m/s)": "threshold",
        "Smoothing (s)": "smoothing",
        "Frames in doubt": lambda row: percent(row["doubt"]),
    }
    yield "cuts", Table("The cut, per animal", animals, columns, words=("Group", "Animal"))


def _events(results: Results) -> Iterator[tuple[str, Table]]:
    counts, travel = results.counts, results.travel
    hours = travel[~travel["group"].isin(results.events_only)].groupby("size")["duration"].sum() / 3600
    cascades = results.cascades
    continuous = cascades[(cascades["outcome"] == "complete") & ~cascades["group"].isin(results.events_only)]
    seen = continuous.groupby(["size", "kind"]).size()
    rows = []
    for row in counts.by_size:
        size, theirs = row.size, sheep.EVENTS[row.kind].get(row.size)
        rate = float(seen.get((size, row.kind), 0) / hours[size]) if size in hours else None
        rates = {"per_hour": rate, "paper_sheep_per_hour": theirs and 2 * theirs / sheep.GROUPS[size]}
        rows.append(vars(row) | ({"behaviour": counts.behaviour} if counts.behaviour else rates))
    names = ("size", "kind", "complete", "clean", "aborted", "censored", "excluded")
    columns: dict[str, Any] = {name.capitalize(): name for name in names}
    columns["Kind"] = kind = lambda row: event_name(row["kind"], counts.behaviour)
    if not counts.behaviour:
        columns["Complete, per hour"] = "per_hour"
    if any(row.get("paper_sheep_per_hour") for row in rows):
        columns[f"{sheep.LABEL}, per hour"] = "paper_sheep_per_hour"
    note = (
        "Complete: the group went from one state to the other. Clean: complete, and no animal switched "
        "back. Aborted: the group fell back. Censored: cut short by a gap or an end of the record. "
        "Excluded: left out in study.yaml."
    )
    if len(columns) > len(names) + 1:
        note += (
            " The paper's events involve the whole group, and it drops stops that overlap their departure."
        )
    yield "event-counts", Table("Events by group size", rows, columns, note, words=("Kind",))

    excluded = [
        {"name": row.name, "start": row.start, "end": row.end, "reason": row.reason}
        for row in counts.excluded
    ]
    columns = {
        "Event": "name",
        "From (s)": lambda row: f"{row['start']:.1f}",
        "To (s)": lambda row: f"{row['end']:.1f}",
        "Reason": "reason",
    }
    yield "excluded-events", Table("Events left out", excluded, columns, words=("Event", "Reason"))

    columns = {"Kind": kind, "W": "W", "R": "R", "Rate (1/s)": "rate", "Latencies": "count"}
    note = (
        "Each row is a cell: W animals have switched and R have not. A latency is the time since the last "
        "one switched, and the rate is 1 / (R × mean latency)."
    )
    yield (
        "rates",
        Table("Rates of following", plain(results.rates), columns, note, words=("Kind",)),
    )


def _leaders(results: Results) -> Iterator[tuple[str, Table]]:
    if not (leaders := results.leaders):
        return
    going, went = ("Beginning", "Began") if results.quality.log else ("Setting off", "Set off")
    traits = {f"{going} first": "initiation", "Being followed": "success", "Order of following": "order"}
    columns: dict[str, Any] = {"Group": "group", "Attempts": "attempts"}
    columns |= {f"{text}, p": lambda row, key=key: p_value(row[key]) for text, key in traits.items()}
    note = (
        f"A small p means that the animals differ. Holm-adjusted over groups; {NOTHING} could not be tested."
    )
    yield (
        "leaders-groups",
        Table("Leadership, per group", plain(leaders.groups), columns, note, words=("Group",)),
    )

    def order(row: Row) -> str:
        return number(row["order"], 2)

    columns = {
        "Group": "group",
        "Animal": "id",
        f"{went} first": "initiations",
        "Expected by chance": "expected",
        "Group followed": "successes",
        "Times it followed": "followed",
        "Mean place": order,
    }
    note = "Its place among the followers runs from 0 (first) to 1 (last)."
    yield (
        "leaders",
        Table("Leadership, per animal", plain(leaders.animals), columns, note, words=("Group", "Animal")),
    )


def _provenance(results: Results) -> Iterator[tuple[str, Table]]:
    provenance = results.summary.provenance
    inputs = [{"file": name, "sha256": digest} for name, digest in provenance.inputs.items()]
    columns = {"File": "file", "SHA-256": "sha256"}
    yield "inputs", Table("Input files", inputs, columns, words=tuple(columns))
    settings = [{"setting": name, "value": value} for name, value in _flat(plain(provenance.settings))]
    columns = {"Setting": "setting", "Value": "value"}
    note = "Settings that are not listed were left to the data."
    yield "settings", Table("Settings", settings, columns, note, words=tuple(columns))


def _flat(values: Row, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        elif value not in (None, []):
            yield f"{prefix}{key}", str(value).lower() if isinstance(value, bool) else str(value)
