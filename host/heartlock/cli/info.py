import click

from heartlock.cli import options
from heartlock.cli.output import Output
from heartlock.link import messages


@click.command("info")
@options.target
@options.output
def command(target: options.Target, output: Output) -> None:
    """Show the device's firmware, models and users."""
    from heartlock.model.blob import Task

    with target.connect() as connection:
        output.device(connection)
        info = connection.device.info()

    tasks = {task.value: task.name.lower() for task in Task}
    models = [
        {"name": m.name, "task": tasks.get(m.task), "hash": f"{m.hash:08x}", "bytes": m.size}
        for m in info.models
    ]
    store_is_newer = info.device.store_status == messages.Status.STORE_NEWER
    users = [user.name for user in info.users]
    lines = [
        f"Board: {info.device.board}",
        f"Firmware: {info.device.firmware}, protocol {messages.VERSION}",
        *("Model: {name} for {task}, hash {hash}, {bytes} bytes".format(**m) for m in models),
        f"Users ({len(users)} of {info.device.users_max}): {', '.join(users) or 'none'}",
    ]
    if connection.state_folder:
        lines.append(f"State: {connection.state_folder}")
    if store_is_newer:
        lines.append("The stored data is from newer firmware, and is left alone. Update to use it.")
    output.emit(
        "summary",
        "\n".join(lines),
        device=connection.device.name,
        board=info.device.board,
        firmware=info.device.firmware,
        protocol=messages.VERSION,
        models=models,
        users=users,
        users_max=info.device.users_max,
        store="newer" if store_is_newer else "ok",
    )
