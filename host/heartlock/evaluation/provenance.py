"""Finds out whether a device's VF model learnt from the databases that it is scored on."""

from collections.abc import Sequence

from heartlock.devices.client import ProtocolClient
from heartlock.model import blob
from heartlock.native import builds, model_folders


def _training_of(model_hash: int, models: Sequence[str]) -> dict[str, int] | None:
    given = [model_folders.find(name, model_folders.BLOB_FILE) for name in models]
    for path in [*given, *builds.models_folder().glob(f"*/{model_folders.BLOB_FILE}")]:
        training = path.with_name(model_folders.TRAINING_FILE)
        if blob.hash_of(path.read_bytes()) == model_hash and training.is_file():
            return model_folders.read_training(training)
    return None


def vf_model_learnt_from(
    device: ProtocolClient, models: Sequence[str], databases: Sequence[str]
) -> bool | None:
    """Whether the VF model in use was trained on any of `databases`, or None if that is unknown.

    The model is looked for by its hash, among `models` and the shipped ones.
    """
    hashes = [model.hash for model in device.info().models if model.task == blob.Task.VF]
    if not hashes:
        return False
    training = _training_of(hashes[0], models)
    return None if training is None else any(training.get(name) for name in databases)
