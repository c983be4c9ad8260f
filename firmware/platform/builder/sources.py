"""The source files, include paths and compiler flags that every build of the firmware uses."""

from dataclasses import dataclass
from pathlib import Path

from downloads import CMSIS_DSP, CMSIS_NN, fetch

FIRMWARE = Path(__file__).resolve().parents[2]
CORE = FIRMWARE / "core"

COMMON_FLAGS = ["-std=c11", "-O2", "-g", "-ffunction-sections", "-fdata-sections"]
WARNING_FLAGS = [
    "-Wall",
    "-Wextra",
    "-Wconversion",
    "-Wshadow",
    "-Wstrict-prototypes",
    "-Wvla",
    "-Werror",
]

# Tells CMSIS-DSP to build without CMSIS-Core.
HOST_FLAGS = ["-D__GNUC_PYTHON__"]

# The CMSIS files that are compiled, relative to each library's Source folder.
DSP_KERNELS = [
    "BasicMathFunctions/arm_dot_prod_q15.c",
    "FilteringFunctions/arm_fir_fast_q15.c",
    "FilteringFunctions/arm_fir_init_q15.c",
    "SupportFunctions/arm_copy_q15.c",
    "SupportFunctions/arm_fill_q15.c",
]
NN_KERNELS = [
    "ActivationFunctions/arm_relu_q15.c",
    "ConvolutionFunctions/arm_convolve_fast_s16.c",
    "ConvolutionFunctions/arm_convolve_get_buffer_sizes_s8.c",
    "ConvolutionFunctions/arm_convolve_s16.c",
    "ConvolutionFunctions/arm_convolve_s8.c",
    "ConvolutionFunctions/arm_convolve_wrapper_s16.c",
    "ConvolutionFunctions/arm_nn_mat_mult_kernel_s8_s16.c",
    "FullyConnectedFunctions/arm_fully_connected_s16.c",
    "NNSupportFunctions/arm_nn_mat_mul_kernel_s16.c",
    "NNSupportFunctions/arm_nn_vec_mat_mult_t_s16.c",
    "NNSupportFunctions/arm_nn_vec_mat_mult_t_s8.c",
    "NNSupportFunctions/arm_q7_to_q15_with_offset.c",
    "NNSupportFunctions/arm_s8_to_s16_unordered_with_offset.c",
    "PoolingFunctions/arm_avgpool_get_buffer_sizes_s8.c",
    "PoolingFunctions/arm_avgpool_s8.c",
    "PoolingFunctions/arm_max_pool_s16.c",
    "PoolingFunctions/arm_max_pool_s8.c",
    "SoftmaxFunctions/arm_nn_softmax_common_s8.c",
    "SoftmaxFunctions/arm_softmax_s8.c",
]

# LiteRT's reference kernels round once in a dense layer, and twice everywhere else.
KERNEL_FLAGS = {"arm_nn_vec_mat_mult_t_s8.c": ["-DCMSIS_NN_USE_SINGLE_ROUNDING"]}

_RARELY_RUN = ("layer_checks.c", "model.c", "delineation.c")

# The app's files that run only for a request or a write to flash, where time matters little.
_BUILT_FOR_SIZE = ("commands/*", "*store*", "storage/diary*", "kept_strips.c", "diary_write.c")

NATIVE = "native"
FRONT_ENDS = ("ads1292r", "ad8232")

DRIVERS = FIRMWARE / "drivers"
APP = FIRMWARE / "app"
# In every build, which then adds either bench or wearable.
_APP_FOLDERS = ("", "link", "storage", "recording", "security", "commands")
OWN_INCLUDES = [CORE / "include", CORE, APP, DRIVERS]


@dataclass(frozen=True)
class Cmsis:
    """The folders of CMSIS-DSP, CMSIS-NN and CMSIS-Core."""

    dsp: Path
    nn: Path
    core: Path

    @classmethod
    def fetch(cls, cache: Path, own_nn: Path | None = None) -> "Cmsis":
        """Downloads any that are not in `cache`. `own_nn` replaces the downloaded CMSIS-NN."""
        bundle = fetch(CMSIS_NN, cache)
        return cls(fetch(CMSIS_DSP, cache) / "dsp", own_nn or bundle / "nn", bundle / "core")

    def sources(self) -> list[Path]:
        """The C files of the kernels that the core calls."""
        dsp = [self.dsp / "Source" / name for name in DSP_KERNELS]
        return dsp + [self.nn / "Source" / name for name in NN_KERNELS]

    def include_flags(self) -> list[str]:
        """Compiler flags that find the CMSIS headers."""
        folders = [
            self.dsp / "Include",
            self.dsp / "PrivateInclude",
            self.nn / "Include",
            self.core,
        ]
        return system_includes(folders)


def size_flags(file: Path) -> list[str]:
    """Flags that save flash: loops are unrolled only on the core's signal path."""
    if file.is_relative_to(APP) and any(file.match(pattern) for pattern in _BUILT_FOR_SIZE):
        return ["-Os"]
    is_rare = not file.is_relative_to(CORE) or file.name in _RARELY_RUN
    return ["-fno-unroll-loops"] if is_rare else []


def system_includes(folders: list[Path]) -> list[str]:
    """Include flags for third-party headers, whose warnings are suppressed."""
    return [part for folder in folders for part in ("-isystem", str(folder))]


def _c_files(folders: list[Path]) -> list[Path]:
    return [file for folder in folders for file in sorted(folder.glob("*.c"))]


def portable_sources(*, is_wearable: bool) -> list[Path]:
    """The C files of the core and the app. A wearable's cannot take samples from a host."""
    folders = [*_APP_FOLDERS, "wearable" if is_wearable else "bench"]
    return core_sources() + _c_files([APP / name for name in folders])


def core_sources() -> list[Path]:
    """The core's files, to compile one by one. heartlock.c includes them all, and is left out."""
    return sorted(CORE.glob("*/*.c"))


def port_folders(port: str) -> list[Path]:
    """The chip's folder and then the shared Cortex-M one, or only the native port's."""
    return [
        FIRMWARE / "ports" / name for name in ([port] if port == NATIVE else [port, "cortex_m"])
    ]


def own_sources(port: str, front_end: str = "", *, stock_filters: bool = False) -> list[Path]:
    """All of our C files for one build. An empty `front_end` makes it a bench build."""
    files = portable_sources(is_wearable=bool(front_end)) + _c_files(port_folders(port))
    if front_end:
        files += [DRIVERS / "front_end.c", DRIVERS / f"{front_end}.c"]
        files.append(FIRMWARE / "ports" / port / "front_ends" / f"{front_end}_bus.c")
    if stock_filters:
        files.remove(CORE / "dsp" / "filter_bank.c")
        files.append(FIRMWARE / "baseline" / "stock_filter_bank.c")
    return files


def linker_script(port: str, stack_size: int) -> str:
    """The chip's memory map and the shared sections, with `stack_size` in bytes."""
    memory, shared = port_folders(port)
    parts = [(memory / "memory.ld").read_text(), (shared / "sections.ld").read_text()]
    return "".join([f"STACK_SIZE = {stack_size};\n", *parts])
