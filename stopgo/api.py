"""The front door: from a data frame, a file or a folder to the answer, in one call."""

import os
import sys
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import pandas as pd

from stopgo.analysis.data.picking import picked
from stopgo.analysis.data.reading import input_hashes
from stopgo.analysis.names import study_name
from stopgo.analysis.outcome import NoEstimate
from stopgo.analysis.paper.feed import write_feed
from stopgo.analysis.prompting.open_model import at_risk, compare_fits
from stopgo.analysis.results import Results, Study
from stopgo.analysis.results.prompting import InfluenceFit
from stopgo.analysis.results.reported import as_reported
from stopgo.chain.memory import InMemory
from stopgo.chain.processes import usable_cores
from stopgo.chain.steps import STEPS, warnings_after
from stopgo.cleaning.account import printable
from stopgo.errors import InputError, NotEstimable
from stopgo.files import plain, read_yaml
from stopgo.influence.stated import check_model
from stopgo.influence.tables import behaviour_tables, influence_tables
from stopgo.model.parameters import Parameters, read_parameters
from stopgo.progress import quiet
from stopgo.readers.files import study_files
from stopgo.readers.held import as_pandas, kind_of
from stopgo.report.brief import brief
from stopgo.report.model_tables import estimates_table
from stopgo.schema import Section, validate
from stopgo.settings import InfluenceSettings, Settings, load_settings, merge_settings, settings_file
from stopgo.words import percent

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def analyse(
    tracks: pd.DataFrame | str | os.PathLike[str] | Any,
    *,
    name: str | None = None,
    cores: int | None = None,
    **settings: Any,
) -> "Analysis":
    """Find how a group of animals decides to walk and to stop, or to begin and end each behaviour of a log.

    `tracks` is a data frame in any row order, a file or a folder; it is never changed. The frame may be of
    pandas, polars or any library that Arrow or narwhals knows, a dataset of movement, or trajectories of
    MovingPandas. Other keywords are sections of the settings, as in `events={"quorum": 0.8}`, and override a
    folder's `study.yaml`. `name` heads the report. `cores` defaults to all, and does not change the results.

    Raises InputError for wrong input. What the data cannot estimate is left out, with the reason.

    Progress and warnings go to standard error, and `STOPGO_QUIET=1` hides the progress. Nothing is saved
    until you ask. For the same seed, it gives the estimates of `stopgo run`.
    """
    frame = None if isinstance(tracks, str | os.PathLike) else as_pandas(tracks)
    if frame is None and not isinstance(tracks, str | os.PathLike):
        raise InputError(
            f"analyse takes a data frame or a path, not a {kind_of(tracks)}. "
            "Join several frames with pandas.concat, or put several files in one folder."
        )
    if cores is not None and (not isinstance(cores, int) or cores < 1):
        raise InputError(f"cores is {cores!r}: give a whole number above 0, or None for all.")
    # A copy, which costs nothing until the caller changes theirs: `refit` may read it again.
    source = Path(tracks).expanduser() if frame is None else frame.copy(deep=False)
    path = source if isinstance(source, Path) else None
    chosen = _settings(path, settings)
    check_model(chosen.influence)
    if own := chosen.simulation.file_in(path or Path()):
        read_parameters(own)  # so that a fault in it shows now, and not after the fits
    name = str(name) if name else study_name(path) if path else "study"
    study, numbers = InMemory(name, source, chosen, cores or usable_cores()), count(1)

    def begun(step: str) -> None:
        if not quiet() and not STEPS[step].left_out(study):
            task = (STEPS[step].load().__doc__ or step).splitlines()[0]
            total = sum(step == "read" or not own.left_out(study) for own in STEPS.values())
            _say(f"[{next(numbers)}/{total}] {name}: {task}")

    def done(step: str) -> None:
        for warning in warnings_after(step, study):
            _say(f"{name}: warning: {warning}")

    study.run_all(begun, done)
    if path:
        study.source = path.absolute()  # for `refit`, which may come from another working directory
    return Analysis(
        study, [file.resolve() for file in study_files(path, chosen.input.ignore)] if path else []
    )


def compare(*analyses: "Analysis", **named: "Analysis") -> pd.DataFrame:
    """Rank fits of who prompts whom by how well they predict the same held-out time. A row has:

    model, kind: the analysis's place in the call, from 0, or its keyword; and `start` or `stop`.
    behind, standard_error: the log-likelihood by which it trails the best. Under two errors could be chance.
    held_out: `spans` of time; or whole `animals` or `groups`, if the models differ in a covariate of those.

    Raises InputError for fits of different data.
    """
    given: dict[int | str, Analysis] = dict([*enumerate(analyses), *named.items()])
    if len(given) < 2 or not all(isinstance(own, Analysis) for own in given.values()):
        raise InputError("compare takes two or more analyses, each as an argument of its own.")
    return compare_fits({name: own._study for name, own in given.items()})


class Analysis:
    """What `analyse` found. `results` has every step's own typed result.

    The fields of `results` may change between releases. In a notebook, an analysis shows as the answers and a
    table of estimates. What the data cannot give is a `NoEstimate`, which is false and has a `reason`. A log
    has no `tracks` or `parameters`, and its events are those of the main behaviour.
    """

    def __init__(self, results: Results, inputs: list[Path], refitted: bool = False) -> None:
        self.results, self._inputs, self._refitted = results, inputs, refitted

    def summary(self) -> str:
        """The answers, what to be careful of, and the estimates, for people."""
        found, table = self.results.summary, estimates_table(self.results)
        parts = [brief(found.study, found.simulated, found.answers, found.cautions)]
        if table.rows:
            parts += [table.text(), table.note]
        return _Text("\n\n".join(parts))

    def to_dict(self) -> dict[str, Any]:
        """The content of `summary.json`."""
        return plain(self.results.summary)

    def report(self, path: str | os.PathLike[str]) -> Path:
        """Write the report, one page that opens offline, and return its path."""
        from stopgo.report.figures import SETS, write_figures
        from stopgo.report.page import write_report

        page = self._output(path)
        with TemporaryDirectory() as folder:
            for which in SETS:
                write_figures(self.results, which, Path(folder, which))
            write_report(self.results, [Path(folder, which) for which in SETS], Path(folder, "tables"), page)
        return page

    def write_parameters(self, path: str | os.PathLike[str]) -> None:
        """Write the `parameters` as a file that `--params` takes. Raises NotEstimable if there are none."""
        if isinstance(feed := self.results.feed, NoEstimate):
            raise NotEstimable(f"There are no parameters to write. {feed.reason}")
        write_feed(self.results, self._output(path))

    def write_herd(self, path: str | os.PathLike[str], behaviour: str | None = None) -> None:
        """Write the fitted herd, for `--params` of `generate` and `power`. Raises NotEstimable if none.

        Here and below, `behaviour` is one of a log's; by default, the main one.
        """
        from stopgo.analysis.prompting.pilot import pilot_model, write_pilot

        results = self._about(behaviour)
        pilot_model(results)  # so that no file is written if there is no herd
        write_pilot(results, self._output(path))

    def refit(self, **influence: Any) -> "Analysis":
        """A new analysis with other settings of `influence`, as in `refit(rule="near", covariates=["diet"])`.

        The settings that are not named stay, as do the states and the paper's model, unless a log's main
        behaviour changes. The herd's checks are made when a corrected figure is first asked for. The other
        cuts, and each test's power, wait for the summary or the report, and are only there.
        """
        old = self._study
        values, own = _as_typed(old.settings), _as_typed(old.settings.influence)
        own |= _as_typed(influence)
        if "categories" not in influence:
            named = validate(InfluenceSettings, own | {"categories": []}, "the keywords of refit")
            own["categories"] = old.settings.influence.categories_in(named)
        values["influence"] = validate(InfluenceSettings, own, "the keywords of refit")
        check_model(values["influence"])
        study = old.changed(validate(Settings, values, "the keywords of refit"), "influence", influence)
        read = STEPS["covariates"].settings.split()
        rereads = study.settings.influence.of_animals and any(f"influence.{key}" in read for key in influence)
        if rereads and not old.quality.inputs.items() <= input_hashes(old).items():
            raise InputError(
                f"The tracks in {old.source} have changed since they were analysed. Analyse them again."
            )
        for warning in filter(None, [study.influence.reason, *study.influence.warnings]):
            _say(f"{study.name}: warning: {warning}")
        return Analysis(study, self._inputs, refitted=True)

    def at_risk(self, kind: str, behaviour: str | None = None) -> pd.DataFrame:
        """For `start` or `stop`, a row for each switch and each sampled moment, with every term of the fit.

        The log-likelihood of any rate is Σ switched × log rate − Σ seconds × rate.

        kind, group, id, time: which switch, who, and when.
        switched, seconds: 1 and 0 for a switch; for a moment, 0 and the time that it stands for.
        age, age_known: seconds since the animal's last switch; a least value if that was not seen.
        share, others: the share of the others that prompt, by the fitted rule; and how many were seen.
        span: rows of different spans are taken as independent.
        rate: as fitted, before the correction: `unprompted` × (1 + (`strength` − 1) × `response`).
        keenness: the animal's own `strength`, over that which is reported.
        by_memory, by_animal, by_group, by_slow: and so on for each term. Their product is `unprompted`.
        hour, comes_from: with a routine, the time of day; and in a log, what else the animal was doing.

        Covariates and the terms' measures follow. One whose name is taken is prefixed with `covariate_`.
        """
        return at_risk(picked(self._study, self._study.settings.influence, behaviour), kind)

    def what_if(
        self,
        *,
        size: int | None = None,
        without: str | None = None,
        group: str | None = None,
        replicates: int = 400,
        behaviour: str | None = None,
    ) -> pd.DataFrame:
        """Simulate one `group` at another `size`, or `without` one animal. A row for each statistic has:

        as_fitted: its median in the group as it is.
        median, low, high: its value in the changed group; 95 % of records as long as yours would lie there.
        change, change_low, change_high: the mean difference between the two, with its 95 % interval.
        extrapolated: whether no group of that size was in the study.

        Of a long record, only the share `attrs["repeated"]` is simulated, and a warning says so.
        """
        from stopgo.analysis.prompting.pilot import herd_warnings
        from stopgo.analysis.prompting.what_if import what_if

        results = self._about(behaviour)
        table = what_if(results, self._settings, size, without, group, replicates)
        warnings = herd_warnings(results)
        if (repeated := table.attrs["repeated"]) < 1:
            warnings.append(
                f"Only {percent(repeated)} of the record is simulated, in stretches from all over it. So "
                "low and high are those of a record that short, and lie further apart than yours would."
            )
        for warning in warnings:
            _say(f"{self.results.name}: warning: {warning}")
        return table

    @property
    def parameters(self) -> Parameters | NoEstimate:
        """Those that fed the simulations."""
        feed = self.results.feed
        return feed if isinstance(feed, NoEstimate) else feed.parameters

    @property
    def warnings(self) -> list[str]:
        """Every warning of the run."""
        return list(self.results.summary.warnings)

    @property
    def estimates(self) -> pd.DataFrame:
        """The `median, low, high` of each `method` and `parameter` that the data could estimate."""
        rows = [
            (method, name, value.median, value.low, value.high)
            for method, own in self.results.summary.estimates.by_method.items()
            for name, value in own.items()
            if value
        ]
        table = pd.DataFrame(rows, columns=["method", "parameter", "median", "low", "high"])
        return table.set_index(["method", "parameter"])

    @property
    def influence(self) -> InfluenceFit | NoEstimate:
        """What prompts starts and stops, as in `analysis.influence.start.strength`.

        In a log that is the main behaviour, and any is `analysis.influence.behaviours["lying"].start`.
        """
        found = self.results.influence
        if not self._refitted:
            return as_reported(self.results).influence
        corrected = found and any(
            own and own.correction.applied for own in [found, *found.behaviours.values()]
        )
        return as_reported(self.results, trials=False).influence if corrected else found

    @property
    def pairs(self) -> pd.DataFrame:
        """Who prompts whom: `weight` switches of `to`, a `share` of all, are put down to `from`."""
        return self.results.pairs.copy()

    @property
    def influence_tables(self) -> dict[str, pd.DataFrame]:
        """The findings on influence as flat tables, by name: figures, tests, rules, effects and animals.

        Those of a log have a column `behaviour`, as do its `pairs` and `switches`.
        """
        influence = self.influence
        if influence and influence.behaviours:
            return behaviour_tables({name: own for name, own in influence.behaviours.items() if own})
        return influence_tables(influence) if influence else {}

    @property
    def tracks(self) -> pd.DataFrame:
        """The clean fixes, with each one's place `s` on the path, `speed`, and whether it is `moving`."""
        return self.results.tracks.copy(deep=False)

    @property
    def switches(self) -> pd.DataFrame:
        """Every start and stop: `group, time, id`, its `kind`, and whether the animal was then `moving`."""
        switches = self.results.switches
        return switches.assign(kind=switches["moving"].map({True: "start", False: "stop"}).astype("str"))

    @property
    def events(self) -> pd.DataFrame:
        """The collective departures and stops."""
        return self.results.events.copy()

    @property
    def latencies(self) -> pd.DataFrame:
        """A row for each follower in a clean event."""
        return self.results.latencies.copy()

    @property
    def rates(self) -> pd.DataFrame:
        """The rate of following in each cell of W and R."""
        return self.results.rates.copy()

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The report's tables by name, with the columns of their CSV files."""
        from stopgo.report.page import tables_of

        simulated = self.results.simulated
        return {name: own.frame(simulated).infer_objects() for name, own in tables_of(self.results).items()}

    def figure(self, name: str, width: float | None = None) -> "Figure":
        """One figure of the report. Raises NotEstimable if the study has nothing for it to show.

        `width` lays it out for a journal, in millimetres: 85 suits one column, and 170 two.

        It may be from 75 to 300. Under 130, panels are stacked, and the type is 6 or 7 pt. `savefig` embeds
        TrueType fonts, keeps an SVG's text as text, and uses 300 dpi; `bbox_inches="tight"` would change the
        width. For one behaviour of a log, the name is as in `influence-response:lying`.
        """
        from stopgo.report.figures import draw

        return draw(self.results, name, width)

    @property
    def figure_names(self) -> list[str]:
        """What `figure` takes."""
        from stopgo.report.figures import figure_names

        return figure_names(self.results)

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        from stopgo.report.page import fill

        return fill("notebook.html", summary=self.results.summary, table=estimates_table(self.results))

    @property
    def _study(self) -> InMemory:
        if not isinstance(self.results, InMemory):
            raise InputError("This needs an analysis that stopgo.analyse made.")
        return self.results

    @property
    def _settings(self) -> Settings:
        results = self.results
        return results.settings if isinstance(results, InMemory) else results.summary.provenance.settings

    def _about(self, behaviour: str | None) -> Study:
        return picked(self.results, self._settings.influence, behaviour)

    def _output(self, given: str | os.PathLike[str]) -> Path:
        path = Path(given).expanduser()
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give the name of a file to write.")
        if path.resolve() in self._inputs:
            raise InputError(f"{path} holds the study's tracks. Give another name.")
        return path


class _Text(str):
    """Text that a notebook or the prompt shows as it is, without quotes."""

    def __repr__(self) -> str:
        return str(self)


def _settings(study: Path | None, keywords: Mapping[str, Any]) -> Settings:
    own: dict[str, Any] = {}
    if study and settings_file(study).is_file():
        load_settings(study)  # so that a fault in the file is blamed on the file
        own = read_yaml(settings_file(study))
    return validate(Settings, merge_settings(own, _as_typed(keywords)), "the keywords of analyse")


def _as_typed(value: Any) -> Any:
    """Settings objects and paths, as a settings file would give them."""
    if isinstance(value, Section):
        return {key: _as_typed(getattr(value, key)) for key in value.model_fields_set}
    if isinstance(value, Mapping):
        return {key: _as_typed(item) for key, item in value.items()}
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _say(line: str) -> None:
    from tqdm import tqdm

    tqdm.write(printable(line), file=sys.stderr)
