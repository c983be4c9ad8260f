"""`host users`: lists and manages the enrolled users."""

from typing import TYPE_CHECKING

import click

from heartlock.cli import options
from heartlock.cli.views.output import Output
from heartlock.errors import InputError

if TYPE_CHECKING:
    from heartlock.devices.client import ProtocolClient
    from heartlock.link.messages import User


def _describe(user: "User") -> str:
    visits = f" of {user.visits} visits" if user.visits > 1 else ""
    return f"{user.name} ({user.beats} beats{visits})"


def _remove(device: "ProtocolClient", name: str, output: Output, *, yes: bool) -> None:
    info = device.info()
    is_last = [user.name for user in info.users] == [name]
    if is_last and not info.lock.is_locked:
        options.confirm("Removing the last user erases the episodes and settings too.", yes=yes)
    device.remove(name)
    output.text(f"Removed {name}{', and erased the device' if is_last else ''}.")


@click.command("users")
@click.option("--remove", metavar="NAME", help="Remove a user, and destroy their signal.")
@click.option("--grant", is_flag=True, help="Let one more person enrol in the next five minutes.")
@click.option(
    "--new-key",
    is_flag=True,
    help="Replace the recovery key. It also locks a build without authentication.",
)
@options.yes
@options.target
@options.output
def command(
    *,
    remove: str | None,
    grant: bool,
    new_key: bool,
    yes: bool,
    target: options.Target,
    output: Output,
) -> None:
    """List the users or, when unlocked, change them."""
    from heartlock.devices import advice, recovery_key

    if (remove is not None) + grant + new_key > 1:
        raise InputError("Give only one of --remove, --grant and --new-key.")
    key = None
    with target.open(output) as connection:
        device = connection.device
        if remove is not None:
            _remove(device, device.user_name(remove), output, yes=yes)
        elif grant:
            device.grant()
        elif new_key:
            device.on_key = output.recovery_key
            key = recovery_key.to_text(device.new_key())
        info = device.info()

    lines = [_describe(user) for user in info.users]
    lines.append(f"{len(info.users)} of {info.device.users_max} users")
    if info.lock.grant_ms:
        lines.append(
            f"One more may run `host enroll` within {advice.duration(info.lock.grant_ms)}."
        )
    output.emit(
        "summary",
        "\n".join(lines),
        users=[user.name for user in info.users],
        users_max=info.device.users_max,
        grant_seconds=info.lock.grant_ms / 1000,
        recovery_key=key,
    )
