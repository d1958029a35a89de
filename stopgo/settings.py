"""Every analysis setting, with its default. `config.yaml` sets them; a study's `study.yaml` overrides.

Give a section as a keyword of `analyse`, or keep it in a `study.yaml` beside the tracks. In the keys, a dot
is a level of indentation. A misspelt key is refused by name.

Each of these overrides the one before, key by key: `config.yaml`; Snakemake's `--configfile` and `--config`;
`study.yaml`; the keywords of `analyse`. Only the workflow reads `config.yaml`, which applies to every study
and also lists the `studies`, as folders in `data/raw/` or as paths.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_serializer, field_validator, model_validator

from stopgo.bounds import MOST_COUNT, MOST_SEED, Duration, Length, Speed, Wait
from stopgo.cleaning.settings import CleaningSettings
from stopgo.files import read_yaml
from stopgo.readers.settings import InputSettings, Names
from stopgo.schema import Section, validate

Size = Annotated[int, Field(ge=1, le=1000)]
KINDS = ("start", "stop")


class AbscissaSettings(Section):
    """The group's path."""

    resolution: Length | None = Field(
        default=None,
        description="Moves of the group's centre shorter than this (m) are jitter. Default: from the data.",
    )


class StateSettings(Section):
    """Stopped or walking."""

    threshold: Speed | None = Field(
        default=None,
        description="Speed (m/s) that parts stopped from walking. Default: midway between them, or lower "
        "where some walks are slow. Setting it makes stopgo go on even where it finds no pauses.",
    )
    smoothing: Duration | None = Field(
        default=None,
        description="Time (s) over which speed is measured. Default: the shortest that noise, sway and "
        "strides allow.",
    )
    walking_speed: Speed | None = Field(
        default=None,
        description="The model's `v` (m/s). Default: the median speed of steady walking. "
        "Setting it fits the paper's model even where the animals walk at many speeds.",
    )
    hysteresis: float | None = Field(
        default=None,
        ge=0,
        lt=1,
        description="Share of the threshold by which speed must pass it to count as a switch. Default: "
        "from the noise.",
    )
    shortest_bout: Wait | None = Field(
        default=None,
        description="Walks and rests briefer than this (s) are merged into the bouts around them, the "
        "briefest first. It holds for supplied states too. Default: none is.",
    )

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.threshold and self.walking_speed and self.threshold >= self.walking_speed:
            raise ValueError("threshold must be below walking_speed")
        return self


class EventSettings(Section):
    """Collective departures and stops."""

    quorum: float = Field(
        default=1.0,
        gt=0.5,
        le=1,
        description="Share of the group that makes an event collective; 1 is the paper's rule.",
    )
    exclude: dict[str, str] = Field(
        default={},
        description="Events to leave out, as `name: reason`. Names are in the event viewer and `events.csv`.",
    )

    @field_validator("exclude", mode="before")
    @classmethod
    def _reasons_are_optional(cls, given: Any) -> Any:
        if isinstance(given, list) and all(isinstance(name, str) for name in given):
            return dict.fromkeys(given, "")
        if isinstance(given, dict):
            return {name: reason or "" for name, reason in given.items()}
        return {} if given is None else given


class GroupSettings(Section):
    """What the tracks cannot say about the groups."""

    size: Size | dict[str, Size] | None = Field(
        default=None,
        description="The true number of animals in every group, tracked or not; or in some, as "
        "`{north: 20, south: 14}`. Default: all were tracked.",
    )


SIDE_TABLES = ("table", "ties", "cues")


class GivenTable(str):
    """Stands in the settings for a data frame, whose `text` it holds as CSV."""

    NAME = "a data frame"
    text: str
    categories: tuple[str, ...] = ()


class InfluenceSettings(Section):
    """Who prompts whom."""

    covariates: Names = Field(
        default=[],
        description="Columns of the tracks or of `table` whose effects to fit, as `[diet, role]`.",
    )
    sources: Names = Field(
        default=[],
        description="The same for the animal that is seen, as `[rank]`: they change how much it weighs.",
    )
    categories: Names = Field(
        default=[],
        description="Those of the `covariates`, `sources` and `ties` whose numbers are only labels, "
        "such as pen 1, 2 and 3.",
    )
    table: str | None = Field(
        default=None,
        description="A side table of covariates, absolute or relative to the study folder; or, from Python, "
        "a data frame. Its columns `group`, `id` and `time`, or some of them, say whom each row is for and "
        "from when.",
    )
    ties: str | None = Field(
        default=None,
        description="A file or data frame of pairs: `from` (the one that is seen), `to`, perhaps `group` "
        "and `time`, and a column for each tie, such as kinship.",
    )
    cues: str | None = Field(
        default=None,
        description="A file or data frame of noted cues: `time`, and perhaps `group`, `kind`, and the "
        "`id` of an animal that was made to switch.",
    )
    same_animals: bool | None = Field(
        default=None,
        description="Whether an id in several groups is one animal. Default: it is not, and a warning "
        "says so.",
    )
    behaviours: Names = Field(
        default=[],
        description="In a [log](../guide/logs.md), those to ask about, as `[lying, feeding]`. "
        "Default: each that has enough bouts.",
    )
    routine: bool = Field(
        default=True, description="Allow for each group's daily routine, in a record of several days."
    )
    look_for: list[Literal["timing", "spacing", "number"]] = Field(
        default=["timing", "spacing", "number"],
        description="The terms that are tried, and kept if they predict held-out time better.",
    )
    rule: str | dict[str, str | None] | None = Field(
        default=None,
        description="Who counts: a rule for both kinds of switch, as `near`, or for each, as "
        "`{start: ahead, stop: behind}`. Default: the one that predicts best.",
    )
    terms: list[Any] | dict[str, list[Any]] = Field(
        default=[],
        description="From Python, [terms of your own](../guide/own-model.md#a-term-of-your-own) "
        "to fit as well: a list for both kinds of switch, or one for each.",
    )
    block: Duration | None = Field(
        default=None,
        description="Time (s) within which a slow cue is taken as constant. Default: five times the median "
        "length of walks or of rests, whichever is shorter.",
    )
    min_switches: int = Field(
        default=30, ge=10, le=MOST_COUNT, description="Fewest starts, or stops, that are fitted."
    )
    correct: bool = Field(
        default=True,
        description="Correct strength, reach and the prompted share for frame rate, smoothing, noise and "
        "untracked animals, by simulation.",
    )

    @field_validator("table", "ties", "cues", mode="wrap")
    @classmethod
    def _table_may_be_given(cls, given: Any, as_text: Callable[[Any], Any]) -> Any:
        if given is None or isinstance(given, str):
            return given if isinstance(given, GivenTable) else as_text(given)
        from stopgo.readers.held import as_pandas  # only now, since it loads pandas

        if (frame := as_pandas(given)) is None:
            return as_text(given)
        table = GivenTable(GivenTable.NAME)
        table.categories = tuple(str(name) for name, kind in frame.dtypes.items() if kind.name == "category")
        if "id" in frame.columns:  # pandas turns whole numbers into decimals where some are missing
            frame = frame.assign(id=frame["id"].convert_dtypes())
        table.text = frame.to_csv(index=any(frame.index.names))
        return table

    @field_validator("rule", mode="before")
    @classmethod
    def _rule_is_a_name(cls, given: Any) -> Any:
        if not all(own is None or isinstance(own, str) for own in _by_kind(given).values()):
            raise ValueError(
                "give the name of one rule, or one for each kind, as {start: ahead, stop: behind}"
            )
        return given

    @field_validator("terms", mode="before")
    @classmethod
    def _terms_are_listed(cls, given: Any) -> Any:
        lists = {
            kind: list(own) if isinstance(own, list | tuple) else [] if own is None else [own]
            for kind, own in _by_kind(given).items()
        }
        return lists if isinstance(given, Mapping) else lists["start"]

    @field_serializer("terms", when_used="json")
    def _terms_by_name(self, terms: Any) -> Any:
        names = {kind: [getattr(own, "name", own) for own in self.terms_for(kind)] for kind in KINDS}
        return names if isinstance(terms, Mapping) else names["start"]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if any(len(set(names)) < len(names) for names in (self.covariates, self.sources)):
            raise ValueError("a covariate is named twice")
        if stray := [name for name in self.categories if name not in self.of_animals and not self.ties]:
            raise ValueError(f"'{stray[0]}' is under categories, but not under covariates or sources")
        return self

    @property
    def of_animals(self) -> list[str]:
        """The covariates of the animal that responds, and of the one that is seen."""
        return list(dict.fromkeys([*self.covariates, *self.sources]))

    def categories_in(self, other: "InfluenceSettings") -> list[str]:
        """Those that `other` settings still name."""
        of_ties = [name for name in self.categories if other.ties and name not in self.of_animals]
        return [name for name in self.categories if name in other.of_animals or name in of_ties]

    def rule_for(self, kind: str) -> str | None:
        """The rule that is stated for starts, or for stops, if any is."""
        return _by_kind(self.rule).get(kind)

    def terms_for(self, kind: str) -> list[Any]:
        """The terms that are added to starts, or to stops."""
        return _by_kind(self.terms).get(kind, [])

    def file_in(self, study: Path, key: str = "table") -> Path | None:
        """One of the `SIDE_TABLES` for a study's folder or file, if these settings call for it."""
        if getattr(self, key) is None or (key == "table" and not self.of_animals):
            return None
        return (study if study.is_dir() else study.parent) / getattr(self, key)

    def files_in(self, study: Path) -> list[Path]:
        """All of those."""
        return list(filter(None, (self.file_in(study, key) for key in SIDE_TABLES)))


def _by_kind(given: Any) -> Mapping[str, Any]:
    if not isinstance(given, Mapping):
        return dict.fromkeys(KINDS, given)
    if stray := [key for key in given if key not in KINDS]:
        raise ValueError(f"the kinds of switch are 'start' and 'stop', not {stray[0]!r}")
    return given


class RegressionSettings(Section):
    """The paper's estimates."""

    min_events: int = Field(
        default=5,
        ge=1,
        le=MOST_COUNT,
        description="Fewest latencies in a cell of the regression, and fewest spells behind `mu_I_star`.",
    )


class LikelihoodSettings(Section):
    """The fit to every switch."""

    min_switches: int = Field(
        default=30, ge=5, le=MOST_COUNT, description="Fewest starts, and fewest stops, that are fitted."
    )
    correct: bool = Field(
        default=True, description="Correct for frame rate, smoothing and noise, by simulation."
    )
    spontaneous_stop: Literal["mu_I_star", "mu_I"] = Field(
        default="mu_I_star",
        description="Fit `mu_I_star`, which is divided by group size, or a constant `mu_I`.",
    )


class CalibrationSettings(Section):
    """`mu_A` from the distance travelled."""

    draws: int = Field(
        default=120, ge=20, le=10_000, description="Posterior draws carried into `mu_A` and the predictions."
    )


class CheckSettings(Section):
    """Whether the model fits, and who leads."""

    replicates: int = Field(
        default=100, ge=20, le=10_000, description="Simulated studies that the data are compared with."
    )
    permutations: int = Field(
        default=999, ge=99, le=100_000, description="Shuffles behind each permutation test."
    )
    cuts: bool = Field(
        default=True,
        description="Find who prompts whom again at four other thresholds and smoothings. It takes about as "
        "long as the first fit.",
    )


class SimulationSettings(Section):
    """What the fitted model predicts."""

    source: Literal["auto", "regression", "likelihood", "file"] = Field(
        default="auto",
        description="What feeds the simulations. `auto` takes `parameters_file` if there is one, else the "
        "corrected likelihood, else the regression if it matches the distances, else whichever could be "
        "fitted. The report shows the predictions of both methods, whichever is handed on.",
    )
    parameters_file: str | None = Field(
        default=None, description="A parameters file, absolute or relative to the study folder."
    )
    replicates: int = Field(default=1000, ge=10, le=10**8, description="Simulated groups of each size.")

    @model_validator(mode="after")
    def _file_is_named(self) -> Self:
        if self.source == "file" and not self.parameters_file:
            raise ValueError("source 'file' needs parameters_file")
        return self

    def file_in(self, study: Path) -> Path | None:
        """The user's own parameters for a study's folder or file, if these settings call for them."""
        if self.parameters_file is None or self.source not in ("auto", "file"):
            return None
        return (study if study.is_dir() else study.parent) / self.parameters_file


class Settings(Section):
    """All the settings of one study."""

    seed: int = Field(
        default=1,
        ge=0,
        le=MOST_SEED,
        description="Seeds every random step; the same seed gives the same tables.",
    )
    input: InputSettings = InputSettings()
    cleaning: CleaningSettings = CleaningSettings()
    abscissa: AbscissaSettings = AbscissaSettings()
    states: StateSettings = StateSettings()
    events: EventSettings = EventSettings()
    groups: GroupSettings = GroupSettings()
    influence: InfluenceSettings = InfluenceSettings()
    regression: RegressionSettings = RegressionSettings()
    likelihood: LikelihoodSettings = LikelihoodSettings()
    calibration: CalibrationSettings = CalibrationSettings()
    checks: CheckSettings = CheckSettings()
    simulation: SimulationSettings = SimulationSettings()

    @model_validator(mode="after")
    def _covariates_are_not_tracks(self) -> Self:
        """A side table may lie among the tracks, and need not be listed under `input.ignore`."""
        for key in SIDE_TABLES:
            name = Path(getattr(self.influence, key) or "").name
            if name not in ("", GivenTable.NAME, *self.input.ignore):
                self.__dict__["input"] = self.input.model_copy(update={"ignore": [*self.input.ignore, name]})
        return self


def load_settings(study: str | Path, defaults: Mapping[str, Any] | None = None) -> Settings:
    """The settings of a study folder (or of a file in one): its `study.yaml` laid over `defaults`."""
    path = settings_file(Path(study))
    own = read_yaml(path) if path.is_file() else {}
    return validate(Settings, merge_settings(defaults or {}, own), str(path))


def settings_file(study: Path) -> Path:
    """Where a study's own settings are, if it has any."""
    return (study.parent if study.is_file() else study) / "study.yaml"


def merge_settings(base: Mapping[str, Any], over: Mapping[str, Any]) -> dict[str, Any]:
    """`over` laid on `base`, section by section."""
    merged = dict(base)
    for key, value in over.items():
        if isinstance(base.get(key), Mapping) and (value is None or isinstance(value, Mapping)):
            merged[key] = merge_settings(base[key], value or {})
        else:
            merged[key] = value
    return merged
