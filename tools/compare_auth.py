"""Scores every shipped method of authentication, updates its card, and prints one Markdown table.

python tools/compare_auth.py DATA [MODEL...]
"""

import sys
from pathlib import Path

from heartlock.native import builds, model_folders
from heartlock.quantization import card
from host_json import decision_instructions, summary

# Each model, and its paper's test protocol. `default` has no paper, and uses the lasso protocol.
METHODS = {
    "default": "lasso",
    "lasso": "lasso",
    "block-sparse": "block-sparse",
    "contrastive": "contrastive",
    "wristband-time": "wristband",
    "wristband-dwt": "wristband",
    "wristband-cnn": "wristband",
}
OUR_TESTS = {
    "`ecgiddb`": ["ecgiddb"],
    "s1→s2": ["heartprint", "--enroll", "s1_*", "--probe", "s2_*"],
    "s1→s3": ["heartprint", "--enroll", "s1_*", "--probe", "s3*"],
}


def _row(name: str, data: Path) -> list[str]:
    model = builds.models_folder() / name

    def test(database: str, *arguments: str) -> str:
        options = ["--model", model, "--data", data, "--card"]
        result = summary("evaluate", "auth", data / database, *options, *arguments)
        if "equal_error" not in result:
            return f"{result['false_accepts']:.1f} / {result['false_rejects']:.1f}"
        if "accuracy" in result:
            return f"{result['equal_error']:.1f} ({result['accuracy']:.1f})"
        return f"{result['equal_error']:.2f}"

    rates = [test(*arguments) for arguments in OUR_TESTS.values()]
    rates.append(test("ecgiddb", "--protocol", METHODS[name]))
    if not (model / model_folders.BLOB_FILE).exists():
        return [f"`{name}`", *rates, "", "", ""]
    rates.append(test("mitdb", "--protocol", METHODS[name]))
    if name == "lasso":
        test("nsrdb", "--protocol", name)  # for its card
    costs = [(model / model_folders.BLOB_FILE).stat().st_size, decision_instructions(data, model)]
    return [f"`{name}`", *rates, *(f"{cost:,}" for cost in costs)]


def main(data: Path, names: list[str]) -> None:
    """Scores the named models on the databases in `data`."""
    theirs = ["`ecgiddb`, paper's test", "`mitdb`, paper's test"]
    heading = ["Model", *OUR_TESTS, *theirs, "Bytes", "Instructions"]
    print(card.table(heading, [_row(name, data) for name in names]))


if __name__ == "__main__":
    match sys.argv[1:]:
        case [data_folder, *chosen] if set(chosen) <= set(METHODS):
            main(Path(data_folder), chosen or list(METHODS))
        case _:
            sys.exit(__doc__)
