import pytest

from heartlock.native import model_folders
from support import harness
from support.upgrade import check_opens_whole, released_flash


@pytest.mark.parametrize(
    ("kind", "model"), [("native", "default"), ("native", "block-sparse"), ("emu", "lasso")]
)
def test_flash_of_format_1_opens_whole_and_its_users_match(kind, model):
    device = harness.device(kind, released_flash(), model_folders.load(model))
    check_opens_whole(device, device.verify)
