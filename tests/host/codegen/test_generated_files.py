import pytest

from heartlock.codegen.sources import generated_sources
from heartlock.model import blob
from heartlock.native import builds, model_folders
from support.paths import CHECKOUT


@pytest.mark.parametrize("name", generated_sources())
def test_make_generate_has_been_run(name):
    assert (CHECKOUT / "firmware" / name).read_text() == generated_sources()[name]


@pytest.mark.parametrize(
    "model",
    [path.parent for path in sorted(builds.models_folder().glob(f"*/{model_folders.BLOB_FILE}"))],
    ids=lambda path: path.name,
)
def test_a_shipped_models_header_and_card_belong_to_its_blob(model):
    data = model_folders.load(str(model))
    assert (
        model / model_folders.header_name(blob.unpack(data).task)
    ).read_text() == model_folders.c_header(data)
    assert f"{blob.hash_of(data):08x}" in (model / model_folders.CARD_FILE).read_text(
        encoding="utf-8"
    )
