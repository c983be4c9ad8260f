"""One run of `host evaluate auth`: which people, which model and which protocol."""

from dataclasses import dataclass, replace
from fnmatch import fnmatch
from functools import cached_property
from pathlib import Path

from heartlock.datasets import identify, subjects
from heartlock.datasets.people import Person, Sources, is_for_testing, people_in
from heartlock.datasets.subjects import Subject
from heartlock.errors import InputError
from heartlock.evaluation import continuous, paper_protocols, protocols
from heartlock.evaluation.auth_result import Result
from heartlock.model import blob, recipe
from heartlock.model.auth_recipes import Wristband
from heartlock.native import model_folders
from heartlock.native.core_binding import CoreModel
from heartlock.records.recording import Selection
from heartlock.util.progress import tracked

OURS = "other-records"

# The papers that test within one recording, and the beats in their probes. A paper's own model has
# several settings, and keeps the one that it was given.
_PAPER_BEATS = {"lasso": 4, "block-sparse": 8}

# No protocol but the continuous one needs more of a record.
_SECONDS_MAX = 600


@dataclass(frozen=True)
class AuthRun:
    """The options of one evaluation, named as on the command line."""

    folder: Path
    model: str | None
    protocol: str
    enroll: str | None
    probe: str | None
    people: str | None
    beats: int | None
    data: tuple[Path, ...]
    selection: Selection

    @property
    def name(self) -> str:
        """The test's title: the database, the protocol and any options that were given."""
        given = {
            "enroll": self.enroll,
            "probe": self.probe,
            "people": self.people,
            "beats": self.beats,
        }
        choices = [f"{key} {value}" for key, value in given.items() if value is not None]
        return ", ".join([identify.folder_name(self.folder), self.protocol, *choices])

    @property
    def model_name(self) -> str:
        """The name in the model's blob, or in a wristband recipe."""
        return self._wristband.name if self._wristband else self._core_model.model.name

    @property
    def notes(self) -> list[str]:
        """Tells the user how many people were left out, unless --people chose them."""
        left_out = len(self._everyone) - len(self._chosen)
        if self.people is not None or left_out == 0:
            return []
        return [f"{left_out} left out, as training people or repeats. --people '*' takes everyone."]

    def card_folder(self) -> Path:
        """Returns the model folder that --card writes to. Raises InputError if there is none."""
        if self.model is None:
            raise InputError("--card needs --model, to say whose card it is.")
        card = model_folders.find(self.model, model_folders.CARD_FILE)
        if card.name != model_folders.CARD_FILE:
            raise InputError("--card needs --model to name the model's folder.")
        return card.parent

    def run(self) -> dict[str, Result]:
        """Returns results by protocol. Ours is added to a paper's if anyone has several records."""
        if self.protocol == OURS:
            return {OURS: self._other_records()}
        theirs = self._other_protocol()
        has_others = any(len(person.visits) > 1 for person in self._chosen)
        if self._wristband or self.protocol == "continuous" or not has_others:
            return {self.protocol: theirs}
        return {OURS: self._other_records(), self.protocol: theirs}

    @cached_property
    def _everyone(self) -> list[Person]:
        limit = None if self.protocol == "continuous" else _SECONDS_MAX
        duration = limit if self.selection.duration is None else self.selection.duration
        return people_in(self.folder, replace(self.selection, duration=duration))

    @cached_property
    def _chosen(self) -> list[Person]:
        pattern = self.people
        chosen = [
            person
            for person in self._everyone
            if (is_for_testing(person) if pattern is None else fnmatch(person.name, pattern))
        ]
        if len(chosen) <= 1:
            raise InputError(
                f"{self.folder} gives {len(chosen)} people to test, and at least two are needed. "
                "Give each a subfolder."
            )
        return chosen

    @cached_property
    def _wristband(self) -> Wristband | None:
        path = model_folders.look_for(self.model, model_folders.RECIPE_FILE) if self.model else None
        if (
            path is None
            or path.suffix != ".toml"
            or path.with_name(model_folders.BLOB_FILE).exists()
        ):
            return None
        plan = recipe.read(path)
        return plan if isinstance(plan, Wristband) else None

    @cached_property
    def _blob(self) -> bytes:
        data = (
            model_folders.load(self.model)
            if self.model
            else model_folders.built_in(blob.Task.AUTHENTICATION)
        )
        if blob.unpack(data).task is not blob.Task.AUTHENTICATION:
            raise InputError(f"{self.model} is not a model for authentication.")
        return data

    @cached_property
    def _core_model(self) -> CoreModel:
        return CoreModel(self._blob)

    def _subjects(self) -> list[Subject]:
        people = tracked(self._chosen, "Reading")
        divided = [subjects.across_records(person, self.enroll, self.probe) for person in people]
        enrolling = [subject for subject in divided if len(subject.enrolment)]
        if not any(subject.probes for subject in enrolling):
            raise InputError(
                "Nobody has both a record to enrol on and another to probe with. Check --enroll "
                "and --probe, or test within one recording with --protocol lasso."
            )
        return enrolling

    def _other_records(self) -> Result:
        if self._wristband is None:
            return protocols.other_records(self._core_model, self._subjects(), self.beats)
        if not self.data:
            raise InputError(f"{self.model} needs intruders to learn from. Name them with --data.")

        from heartlock.experiments import wristband

        return wristband.other_records(
            self._wristband, self._subjects(), Sources(self.data, self.selection)
        )

    def _other_protocol(self) -> Result:
        if (self._wristband is None) == (self.protocol == "wristband"):
            raise InputError(
                "--protocol wristband goes with the models wristband-time, wristband-dwt and "
                f"wristband-cnn, and they with it or with {OURS}."
            )
        if self._wristband:
            from heartlock.experiments import wristband

            return wristband.paper_test(self._wristband, self._chosen)
        if self.protocol == "continuous":
            return continuous.evaluate(self._chosen, [self._blob])
        if self.protocol == "contrastive":
            return paper_protocols.random_segments(self._core_model, self._chosen)
        model = self._core_model.model
        usual = model.verify_beats if model.name == self.protocol else _PAPER_BEATS[self.protocol]
        return paper_protocols.within_record(self._core_model, self._chosen, self.beats or usual)
