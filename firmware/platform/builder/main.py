"""The SCons script behind `pio run`."""

import sys
from pathlib import Path
from typing import Any

from SCons.Script import COMMAND_LINE_TARGETS, DefaultEnvironment

env = DefaultEnvironment()
sys.path.insert(0, str(Path(env.PioPlatform().get_dir()) / "builder"))

import board_file  # noqa: E402
import needs  # noqa: E402
import sources  # noqa: E402
import toolchain  # noqa: E402

PROJECT = Path(env.subst("$PROJECT_DIR"))
BUILD = Path(env.subst("$BUILD_DIR"))
PORT = env.BoardConfig().get("build.port")
MONITOR_TASKS = ("detection", "beats", "af", "vf")

# For the options that a platformio.ini from an earlier release lacks.
DEFAULT_MODELS = {"vf": "models/vf"}

AUTHENTICATES = env.GetProjectOption("custom_authentication_model", "").lower() != "none"
HAS_WINDOW_MODEL = bool(env.GetProjectOption("custom_window_model", ""))


def fail(message: str) -> None:
    """Prints the error and ends the build."""
    print(f"Error: {message}", file=sys.stderr)
    env.Exit(1)


def folder_option(name: str) -> Path | None:
    """The folder that a platformio.ini option names, or None if the option is not set."""
    value = env.GetProjectOption(name, "")
    return PROJECT / value if value else None


def model_headers() -> list[Path]:
    """The C header of each task's built-in model. Fails if one is missing."""
    headers = []
    optional = {"authentication": AUTHENTICATES, "window": HAS_WINDOW_MODEL}
    for task in (*MONITOR_TASKS, *(task for task, is_wanted in optional.items() if is_wanted)):
        option, name = f"custom_{task}_model", f"{task}_model.h"
        header = (folder_option(option) or PROJECT / DEFAULT_MODELS.get(task, "")) / name
        if not header.is_file():
            fail(f"{option} must name a folder with {name}, which `host quantize` writes")
        headers.append(header)
    return headers


def chosen_front_end() -> str:
    """The chip that `custom_front_end` names, or an empty string for a bench build."""
    name = str(env.GetProjectOption("custom_front_end", "")).lower()
    if name and PORT == sources.NATIVE:
        fail("custom_front_end needs a board")
    return name


def configure_board(front_end: str) -> board_file.Board:
    """Reads the board's file, and writes the header that the port includes."""
    section = env.BoardConfig().get("heartlock", {})
    board = board_file.read(env.subst("$BOARD"), PORT, section, front_end)
    for file in sources.front_end_sources(PORT, front_end) if front_end else []:
        if not file.is_file():
            fail(f"the front end {front_end} needs {file}. See docs/porting.md")
    BUILD.mkdir(parents=True, exist_ok=True)
    (BUILD / board_file.HEADER).write_text(board.header())
    return board


def compile_objects(cmsis: sources.Cmsis, front_end: str, headers: list[Path]) -> list[Any]:
    """Adds a rule for each of our sources and each CMSIS kernel, and returns the objects."""
    stock_filters = env.GetProjectOption("custom_filters", "") == "stock"
    own_flags = sources.WARNING_FLAGS + (["-DHL_STOCK_KERNELS"] if stock_filters else [])
    files = sources.own_sources(
        PORT, front_end, stock_filters=stock_filters, authenticates=AUTHENTICATES
    )
    objects = []
    for file in files:
        path = file.relative_to(sources.FIRMWARE)
        flags = env["CCFLAGS"] + own_flags + sources.size_flags(file)
        if not file.is_relative_to(sources.CORE):
            flags += [] if AUTHENTICATES else ["-DHL_AUTHENTICATES=0"]
            flags += ["-DHL_HAS_WINDOW_MODEL=1"] if HAS_WINDOW_MODEL else []
        # Each file sees only the folders it needs, so that other builds find it in the cache.
        includes = env["CPPPATH"] + ([str(BUILD)] if path.is_relative_to("ports") else [])
        if path.name == "models.c":
            includes += [str(header.parent) for header in headers]
        target = BUILD / path.with_suffix(".o")
        objects += env.Object(str(target), str(file), CCFLAGS=flags, CPPPATH=includes)
    for file in cmsis.sources():
        flags = env["CCFLAGS"] + sources.KERNEL_FLAGS.get(file.name, [])
        objects += env.Object(str(BUILD / "cmsis" / f"{file.stem}.o"), str(file), CCFLAGS=flags)
    return objects


def link_library(objects: list[Any]) -> Any:
    """Adds the rule for the native build's shared library."""
    suffix = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    command = env.VerboseAction("$CC $CCFLAGS -shared -o $TARGET $SOURCES", "Linking $TARGET")
    return env.Command(str(BUILD / f"libheartlock{suffix}"), objects, command)


def link_image(objects: list[Any], tools: toolchain.Toolchain, script_text: str) -> Any:
    """Writes the linker script, and adds the rule for the ELF file."""
    script = BUILD / "firmware.ld"
    script.write_text(script_text)
    flags = " ".join([*tools.link_flags, "-Wl,--gc-sections", "-Wl,-e,reset_handler"])
    link = f'$CC $CCFLAGS -T "{script}" {flags} -o $TARGET $SOURCES'
    elf = env.Command(
        str(BUILD / "firmware.elf"), objects, env.VerboseAction(link, "Linking $TARGET")
    )
    env.Depends(elf, str(script))
    return elf


def add_probe_target(name: str, elf: Any, description: str) -> None:
    """Adds `pio run -t NAME`, which programs the board through its debug probe."""
    # The upload port is passed in an environment variable, so that no shell interprets it.
    env["ENV"]["HEARTLOCK_UPLOAD_PORT"] = env.get("UPLOAD_PORT", "")
    command = f'"$PYTHONEXE" -m heartlock.devices.upload {name} {PORT} "$SOURCE"'
    env.AddPlatformTarget(name, elf, env.VerboseAction(command, description), description)


def main() -> None:
    """Sets up the rules for the current environment."""
    front_end, headers = chosen_front_end(), model_headers()
    board = None if PORT == sources.NATIVE else configure_board(front_end)
    if board is None:
        tools = toolchain.for_host()
    else:
        tools = toolchain.for_cortex_m4(env.GetProjectOption("custom_compiler", "clang"))
    cache = Path(env.subst("$PROJECT_WORKSPACE_DIR")) / "downloads"
    cmsis = sources.Cmsis.fetch(cache, folder_option("custom_cmsis_nn_dir"))
    includes = sources.OWN_INCLUDES + sources.port_folders(PORT)
    wearable_flags = ["-DHL_WEARABLE", *needs.flags(headers)] if front_end else []
    env.Replace(
        CC=tools.compiler,
        CCFLAGS=sources.COMMON_FLAGS + tools.flags + cmsis.include_flags() + wearable_flags,
        CPPPATH=[str(folder) for folder in includes],
    )
    env.ProcessFlags(env.GetProjectOption("build_flags", []))
    objects = compile_objects(cmsis, front_end, headers)

    if board is None:
        if "upload" in COMMAND_LINE_TARGETS:
            fail("the native build runs on this computer; use `--device native`")
        env.Default(link_library(objects))
        return
    stack_size = needs.stack_size(headers) if front_end else needs.BENCH_STACK_SIZE
    script = board.linker_symbols() + sources.linker_script(PORT, stack_size)
    elf = link_image(objects, tools, script)
    to_hex = env.VerboseAction(f"{tools.to_hex} $SOURCE $TARGET", "Writing $TARGET")
    env.Default(elf, env.Command(str(BUILD / "firmware.hex"), elf, to_hex))
    add_probe_target("upload", elf, "Uploading")
    add_probe_target("protect", elf, "Uploading, then shutting debug probes out")
    add_probe_target("recover", elf, "Erasing the whole chip to unlock it, then uploading")


try:
    main()
except (
    board_file.BoardError,
    needs.NeedsError,
    sources.CmsisError,
    sources.DownloadError,
    toolchain.ToolchainError,
) as error:
    fail(str(error))
