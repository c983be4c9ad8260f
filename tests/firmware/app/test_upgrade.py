import pytest

from heartlock.native import folder
from support import rigs
from support.upgrade import check_opens_whole, released_flash


@pytest.mark.parametrize(
    ("kind", "model"), [("native", "default"), ("native", "block-sparse"), ("emu", "lasso")]
)
def test_flash_of_format_1_opens_whole_and_its_users_match(kind, model):
    device = rigs.device(kind, released_flash(), folder.load(model))
    check_opens_whole(device, device.verify)
