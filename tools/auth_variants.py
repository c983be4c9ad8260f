"""Prints the papers' own comparisons as Markdown: each option of a recipe, trained and scored.

    python tools/auth_variants.py DATA lasso|block-sparse|contrastive

Choose between options only by the "Held aside" column. The other columns are test data.
"""

import re
import shutil
import sys
from dataclasses import dataclass, field
from pathlib import Path

from heartlock.native import model_folders
from heartlock.quantization import card
from host_json import decision_instructions, summary

WORK = Path("build", "variants")

# Changing any other key of a recipe means training again.
_AFTER_TRAINING = {"gate", "beats", "weight_bits"}
_SHORT_RUN = {"steps": 1500}


@dataclass(frozen=True)
class Variant:
    """One row of the table: a label, and the recipe keys that it overrides."""

    label: str
    changes: dict[str, object] = field(default_factory=dict)
    is_retrained: bool = False  # even for a key that usually needs no training

    @property
    def training(self) -> dict[str, object]:
        """The changes that need the model to be trained again."""
        unlearnt = set() if self.is_retrained else _AFTER_TRAINING
        return {key: value for key, value in self.changes.items() if key not in unlearnt}


def _contrastive() -> list[Variant]:
    def short(label: str, **changes: object) -> Variant:
        usual = {"segmentation": "r2r", "framework": "triplet", "pruning": 0.0, "weight_bits": 8}
        return Variant(label, _SHORT_RUN | usual | changes)

    return [
        *(
            short(f"{pieces.upper()}, {framework}", segmentation=pieces, framework=framework)
            for pieces in ("npd", "r2r", "p2t")
            for framework in ("siamese", "triplet")
        ),
        short("P2T, logistic", segmentation="p2t", framework="logistic"),
        *(short(f"R2R, triplet, {bits} bits", weight_bits=bits) for bits in (4, 16)),
        *(short(f"R2R, triplet, {share:.0%} pruned", pruning=share) for share in (0.2, 0.5, 0.8)),
    ]


VARIANTS = {
    "lasso": [
        Variant("As shipped: Lasso, 4 beats, outliers removed"),
        Variant("3 beats", {"beats": 3}),
        Variant("2 beats", {"beats": 2}),
        Variant("Outliers kept", {"gate": "none"}),
        Variant("Magnitude pruning", {"pruning": "magnitude"}),
        Variant("Lasso, not trained further", {"sparse_steps": 0}),
        Variant("Magnitude, not trained further", {"pruning": "magnitude", "sparse_steps": 0}),
    ],
    "block-sparse": [
        Variant("As shipped: 2 bits, 8 beats, its own outlier rule"),
        Variant("The outlier rules of Yin et al.", {"gate": "outliers"}),
        Variant("1 bit", {"weight_bits": 1}, is_retrained=True),
    ],
    "contrastive": _contrastive(),
}


def _changed(recipe: str, changes: dict[str, object]) -> str:
    for key, value in changes.items():
        recipe, count = re.subn(rf"^{key} = .*", f"{key} = {value!r}", recipe, flags=re.MULTILINE)
        if count != 1:
            sys.exit(f"The recipe has {count} lines for {key}.")
    return recipe


def _trained(name: str, variant: Variant, data: Path) -> Path:
    """Returns the trained model's folder. Variants with the same training share one."""
    shipped = model_folders.find(name, model_folders.RECIPE_FILE)
    if not variant.training:
        return shipped.parent
    out = WORK / "-".join([name, *map(str, variant.training.values())])
    if not (out / model_folders.TRAINING_FILE).exists():
        out.mkdir(parents=True, exist_ok=True)
        recipe = _changed(shipped.read_text(encoding="utf-8"), variant.training)
        (out / model_folders.RECIPE_FILE).write_text(recipe, encoding="utf-8")
        summary("train", out, "--data", data, "--out", out)
    return out


def _row(name: str, variant: Variant, data: Path) -> list[object]:
    model = shutil.copytree(_trained(name, variant, data), WORK / name, dirs_exist_ok=True)
    recipe = model / model_folders.RECIPE_FILE
    recipe.write_text(_changed(recipe.read_text(encoding="utf-8"), variant.changes), "utf-8")
    made = summary("quantize", model, "--data", data)

    def test(database: str, *arguments: str) -> str:
        result = summary("evaluate", "auth", data / database, "--model", model, *arguments)
        return f"{result['equal_error']:.2f}"

    held_aside = made["equal_error"]["heartprint"]["integer"]
    theirs = [test(database, "--protocol", name) for database in ("ecgiddb", "mitdb")]
    costs = [f"{made['bytes']:,}", f"{decision_instructions(data, model):,}"]
    return [variant.label, f"{held_aside:.1f}", test("ecgiddb"), *theirs, *costs]


def main(data: Path, name: str) -> None:
    """Scores every variant of the recipe `name` on the databases in `data`."""
    heading = ["Held aside", "`ecgiddb`", "`ecgiddb`, paper's test", "`mitdb`, paper's test"]
    rows = []
    for variant in VARIANTS[name]:
        rows.append(_row(name, variant, data))
        print(*rows[-1], file=sys.stderr)
    print(card.table([f"`{name}`", *heading, "Bytes", "Instructions"], rows))


if __name__ == "__main__":
    match sys.argv[1:]:
        case [data_folder, recipe_name] if recipe_name in VARIANTS:
            main(Path(data_folder), recipe_name)
        case _:
            sys.exit(__doc__)
