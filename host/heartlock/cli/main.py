"""The `host` program."""

import errno
import io
import sys

import click

from heartlock import __version__
from heartlock.cli.commands import (
    bench,
    config,
    data,
    enroll,
    episodes,
    erase,
    evaluate,
    info,
    lock,
    power_profile,
    quantize,
    report,
    segments,
    stream_ecg,
    train,
    unlock,
    users,
    verify,
)
from heartlock.errors import Exit, HeartlockError
from heartlock.util.formatting import printable
from heartlock.util.interrupt import stop_on_any_signal


@click.group(
    commands=[
        stream_ecg.command,
        enroll.command,
        verify.command,
        report.command,
        episodes.command,
        unlock.command,
        lock.command,
        users.command,
        config.command,
        erase.command,
        info.command,
        bench.command,
        power_profile.command,
        data.command,
        evaluate.command,
        segments.command,
        train.command,
        quantize.command,
    ],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="Heartlock")
def host() -> None:
    """Host tools for the Heartlock ECG wearable. It is not a medical device.

    \b
    Exit status: 0 done or accepted, 1 rejected or locked, 2 bad input or usage,
    3 device or link fault, 4 signal too poor or too short to decide.
    """


def _fail(message: str, status: int) -> int:
    click.echo(f"Error: {printable(message)}", err=True)
    return status


def _about(error: OSError | MemoryError) -> str:
    if isinstance(error, MemoryError) or error.errno == errno.ENOMEM:
        return "There is not enough memory. Take a part of the record with --start and --duration."
    return f"{error.filename or 'A file'}: {error.strerror}."


def run(arguments: list[str] | None = None) -> int:
    """Runs one command and returns its exit status. Prints expected errors without a traceback."""
    try:
        return int(host.main(arguments, standalone_mode=False) or Exit.DONE)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return Exit.BAD_INPUT
    except click.ClickException as error:
        return _fail(f"{error.format_message()}\n--help lists the options.", Exit.BAD_INPUT)
    except click.Abort:
        return Exit.INTERRUPTED
    except HeartlockError as error:
        return _fail(str(error), error.exit_status)
    except (OSError, MemoryError) as error:
        return _fail(_about(error), Exit.BAD_INPUT)


def main() -> None:
    """The entry point of the `host` program."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # the terminal may lack a name's letters
    stop_on_any_signal()
    sys.exit(run())
