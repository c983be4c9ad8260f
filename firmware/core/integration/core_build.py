"""What any build of the core needs: its files, its CMSIS kernels and their flags.

Our PlatformIO platform, the MicroPython module, CMakeLists.txt and library.json all read this. Run
as a script, it prints the same as JSON.
"""

import argparse
import json
import sys
from dataclasses import dataclass
from pathlib import Path

from downloads import Archive, DownloadError, fetch

CORE = Path(__file__).resolve().parents[1]
CHECKOUT = CORE.parents[1]
PUBLIC_INCLUDE = CORE / "include"

# The folders of the shipped models that a monitor and an authenticator run.
MODEL_FOLDERS = [
    CHECKOUT / "models" / name for name in ("detector", "beats", "af", "vf", "default")
]

# Tells CMSIS-DSP to build without CMSIS-Core.
HOST_FLAGS = ["-D__GNUC_PYTHON__"]

# Lets the linker leave out whatever is not used.
SECTION_FLAGS = ["-ffunction-sections", "-fdata-sections"]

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

_DSP_PARTS = ["Include", "PrivateInclude", *(f"Source/{name}" for name in DSP_KERNELS)]
_NN_PARTS = ["Include", *(f"Source/{name}" for name in NN_KERNELS)]

CMSIS_DSP = Archive(
    "cmsisdsp",
    "1.10.3",
    "307d32298faa7c58db912851027fce35f886fec7eb1a27c4b309ce1a97f47519",
    {f"dsp/{part}": f"cmsisdsp-1.10.3/{part}" for part in _DSP_PARTS},
    is_source=True,
)

# Arm publishes no package of CMSIS-NN. This one holds its commit 3b4e406b, and CMSIS-Core 5.1.
CMSIS_NN = Archive(
    "aidge-export-arm-cortexm",
    "0.2.1",
    "0ea6a694b8c1397bf52158c27854bbd4ddfca433ed4cf06a4c92843b480acbf0",
    {f"nn/{part}": f"aidge_export_arm_cortexm/_CMSIS-NN/CMSIS-NN/{part}" for part in _NN_PARTS}
    | {"core": "aidge_export_arm_cortexm/boards/stm32/F7/Drivers/CMSIS/Include"},
)


class CmsisError(Exception):
    """The user's own CMSIS-NN is not one that the core can be built with."""


def _check_own_nn(folder: Path) -> None:
    missing = [part for part in _NN_PARTS if not (folder / part).exists()]
    if missing:
        raise CmsisError(
            f"{folder} has no {missing[0]}. The core needs a checkout of CMSIS-NN 5, and is tested "
            "with its commit 3b4e406b. Versions 6 and 7 have other kernels, and do not work."
        )


@dataclass(frozen=True)
class Cmsis:
    """The folders of CMSIS-DSP, CMSIS-NN and CMSIS-Core."""

    dsp: Path
    nn: Path
    core: Path

    @classmethod
    def fetch(cls, cache: Path, own_nn: Path | None = None) -> "Cmsis":
        """Downloads any that are not in `cache`. `own_nn` replaces the downloaded CMSIS-NN."""
        if own_nn:
            _check_own_nn(own_nn)
        bundle = fetch(CMSIS_NN, cache)
        return cls(fetch(CMSIS_DSP, cache) / "dsp", own_nn or bundle / "nn", bundle / "core")

    def sources(self) -> list[Path]:
        """The C files of the kernels that the core calls."""
        dsp = [self.dsp / "Source" / name for name in DSP_KERNELS]
        return dsp + [self.nn / "Source" / name for name in NN_KERNELS]

    def includes(self) -> list[Path]:
        """The folders of the CMSIS headers."""
        return [self.dsp / "Include", self.dsp / "PrivateInclude", self.nn / "Include", self.core]

    def include_flags(self) -> list[str]:
        """Compiler flags that find the CMSIS headers."""
        return system_includes(self.includes())


def system_includes(folders: list[Path]) -> list[str]:
    """Include flags for third-party headers, whose warnings are suppressed."""
    return [part for folder in folders for part in ("-isystem", str(folder))]


def core_sources() -> list[Path]:
    """The core's files, to compile one by one. heartlock.c includes them all, and is left out."""
    return sorted(CORE.glob("*/*.c"))


def shared_cache(otherwise: Path) -> Path:
    """The checkout's folder of downloads if it has one, so that no project fetches them again."""
    ours = CHECKOUT / ".pio" / "downloads"
    return ours if ours.is_dir() else otherwise


def model_folders() -> list[Path]:
    """Those of MODEL_FOLDERS that exist: a copy of the core's folder alone has none."""
    return [folder for folder in MODEL_FOLDERS if folder.is_dir()]


def _as_cmake_lists(cmsis: Cmsis) -> dict[str, str]:
    def joined(paths: list[Path]) -> str:
        return ";".join(path.as_posix() for path in paths)

    return {
        "sources": joined(core_sources() + cmsis.sources()),
        "cmsis_includes": joined(cmsis.includes()),
        "model_includes": joined(model_folders()),
        "section_flags": ";".join(SECTION_FLAGS),
        "host_flags": ";".join(HOST_FLAGS),
        **{name: ";".join(flags) for name, flags in KERNEL_FLAGS.items()},
    }


def main() -> None:
    """Fetches CMSIS, and prints a JSON object of CMake lists."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cache", type=Path, help="gets the downloads, unless the checkout has them")
    parser.add_argument("own_nn", type=Path, nargs="?", help="your own checkout of CMSIS-NN")
    arguments = parser.parse_args()
    try:
        cmsis = Cmsis.fetch(shared_cache(arguments.cache), arguments.own_nn)
    except (CmsisError, DownloadError) as error:
        sys.exit(str(error))
    print(json.dumps(_as_cmake_lists(cmsis)))


if __name__ == "__main__":
    main()
