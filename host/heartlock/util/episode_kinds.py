"""The kinds of episode: their names for people, and their order of severity."""

# The most severe first.
_TITLES = {
    "vf": "ventricular fibrillation or flutter",
    "ventricular_run": "ventricular run",
    "pause": "pause",
    "af": "atrial fibrillation",
    "svt": "supraventricular run",
    "bradycardia": "bradycardia",
    "tachycardia": "tachycardia",
    "bigeminy": "ventricular bigeminy",
}

# The kinds in which the heart may pump no blood.
DANGEROUS = ("vf", "ventricular_run", "pause")


def title(kind: str) -> str:
    """Names a kind in lower case, for use in a sentence. Also takes a kind from newer firmware."""
    return _TITLES.get(kind, kind.replace("_", " "))


def severity_rank(kind: str) -> int:
    """Returns 0 for the most severe kind. An unknown kind comes last."""
    return list(_TITLES).index(kind) if kind in _TITLES else len(_TITLES)
