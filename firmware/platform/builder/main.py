"""The SCons script behind `pio run`."""

import sys
from pathlib import Path
from typing import Any

from SCons.Script import COMMAND_LINE_TARGETS, DefaultEnvironment

env = DefaultEnvironment()
sys.path.insert(0, str(Path(env.PioPlatform().get_dir()) / "builder"))

import needs  # noqa: E402
import sources  # noqa: E402
import toolchain  # noqa: E402
from downloads import DownloadError  # noqa: E402

PROJECT = Path(env.subst("$PROJECT_DIR"))
BUILD = Path(env.subst("$BUILD_DIR"))
PORT = env.BoardConfig().get("build.port")
TASKS = ("authentication", "detection", "beats", "af", "vf")

# For the options that a platformio.ini from an earlier release lacks.
DEFAULT_MODELS = {"vf": "models/vf"}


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
    for task in TASKS:
        option, name = f"custom_{task}_model", f"{task}_model.h"
        header = (folder_option(option) or PROJECT / DEFAULT_MODELS.get(task, "")) / name
        if not header.is_file():
            fail(f"{option} must name a folder with {name}, which `host quantize` writes")
        headers.append(header)
    return headers


def chosen_front_end() -> str:
    """The chip that `custom_front_end` names, or an empty string for a bench build."""
    name = str(env.GetProjectOption("custom_front_end", "")).lower()
    if name and (name not in sources.FRONT_ENDS or PORT == sources.NATIVE):
        fail(f"custom_front_end must be {' or '.join(sources.FRONT_ENDS)}, and needs a board")
    return name


def compile_objects(cmsis: sources.Cmsis, front_end: str) -> list[Any]:
    """Adds a rule for each of our sources and each CMSIS kernel, and returns the objects."""
    stock_filters = env.GetProjectOption("custom_filters", "") == "stock"
    own_flags = sources.WARNING_FLAGS + (["-DHL_STOCK_KERNELS"] if stock_filters else [])
    objects = []
    for file in sources.own_sources(PORT, front_end, stock_filters=stock_filters):
        target = BUILD / file.relative_to(sources.FIRMWARE).with_suffix(".o")
        flags = env["CCFLAGS"] + own_flags + sources.size_flags(file)
        objects += env.Object(str(target), str(file), CCFLAGS=flags)
    for file in cmsis.sources():
        flags = env["CCFLAGS"] + sources.KERNEL_FLAGS.get(file.name, [])
        objects += env.Object(str(BUILD / "cmsis" / f"{file.stem}.o"), str(file), CCFLAGS=flags)
    return objects


def link_library(objects: list[Any]) -> Any:
    """Adds the rule for the native build's shared library."""
    suffix = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    command = env.VerboseAction("$CC $CCFLAGS -shared -o $TARGET $SOURCES", "Linking $TARGET")
    return env.Command(str(BUILD / f"libheartlock{suffix}"), objects, command)


def link_image(objects: list[Any], tools: toolchain.Toolchain, stack_size: int) -> Any:
    """Writes the linker script, with `stack_size` in bytes, and adds the rule for the ELF file."""
    script = BUILD / "firmware.ld"
    BUILD.mkdir(parents=True, exist_ok=True)
    script.write_text(sources.linker_script(PORT, stack_size))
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
    if PORT == sources.NATIVE:
        tools = toolchain.for_host()
    else:
        tools = toolchain.for_cortex_m4(env.GetProjectOption("custom_compiler", "clang"))
    cache = Path(env.subst("$PROJECT_WORKSPACE_DIR")) / "downloads"
    cmsis = sources.Cmsis.fetch(cache, folder_option("custom_cmsis_nn_dir"))
    includes = sources.OWN_INCLUDES + sources.port_folders(PORT) + [each.parent for each in headers]
    wearable_flags = ["-DHL_WEARABLE", *needs.flags(headers)] if front_end else []
    env.Replace(
        CC=tools.compiler,
        CCFLAGS=sources.COMMON_FLAGS + tools.flags + cmsis.include_flags() + wearable_flags,
        CPPPATH=[str(folder) for folder in includes],
    )
    env.ProcessFlags(env.GetProjectOption("build_flags", []))
    objects = compile_objects(cmsis, front_end)

    if PORT == sources.NATIVE:
        if "upload" in COMMAND_LINE_TARGETS:
            fail("the native build runs on this computer; use `--device native`")
        env.Default(link_library(objects))
        return
    stack_size = needs.stack_size(headers) if front_end else needs.BENCH_STACK_SIZE
    elf = link_image(objects, tools, stack_size)
    to_hex = env.VerboseAction(f"{tools.to_hex} $SOURCE $TARGET", "Writing $TARGET")
    env.Default(elf, env.Command(str(BUILD / "firmware.hex"), elf, to_hex))
    add_probe_target("upload", elf, "Uploading")
    add_probe_target("protect", elf, "Uploading, then shutting debug probes out")
    add_probe_target("recover", elf, "Erasing the whole chip to unlock it, then uploading")


try:
    main()
except (DownloadError, needs.NeedsError, toolchain.ToolchainError) as error:
    fail(str(error))
