"""Two interpreters for the scripts beside this file: MicroPython's unix port, and one on QEMU."""

import json
import runpy
import subprocess
from pathlib import Path

HERE = Path(__file__).parent

_TIMEOUT_SECONDS = 120
_RESULT = "RESULT "
_FILES_ADDRESS = 0x21000000


class Interpreter:
    def __init__(self, folder, module):
        self.folder = folder
        self.module = module

    def run(self, script, files, **given):
        """Calls the script's main() with `given`. Returns what it reports, and what it prints."""
        files = files | {path.name: path.read_bytes() for path in (HERE / "scripts").glob("*.py")}
        files |= {self.module.name: self.module.read_bytes()}
        command, typed = self._prepare(files, f"import {script}; {script}.main(**{given!r})")
        output = subprocess.run(
            command,
            input=typed,
            cwd=self.folder,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=_TIMEOUT_SECONDS,
            check=False,
        )
        assert output.returncode == 0, output.stdout[-2000:]
        assert "Traceback" not in output.stdout, output.stdout[-2000:]
        lines = output.stdout.splitlines()
        results = [line.removeprefix(_RESULT) for line in lines if line.startswith(_RESULT)]
        return list(map(json.loads, results)), lines


class Unix(Interpreter):
    def __init__(self, folder, module, program):
        super().__init__(folder, module)
        self._program = program

    def _prepare(self, files, code):
        for name, content in files.items():
            (self.folder / name).write_bytes(content)
        return [self._program, "-X", "heapsize=512K", "-c", code], ""


class CortexM4(Interpreter):
    """MicroPython's qemu port. It finds the files in a ROM file system, and is driven by REPL."""

    def __init__(self, folder, module, tree):
        super().__init__(folder, module)
        command = ["make", "--silent", "-C", tree / "ports" / "qemu", f"BUILD={folder}"]
        subprocess.run([*command, f"BOARD_DIR={HERE / 'board'}"], check=True)
        self._writer = runpy.run_path(tree / "tools/mpremote/mpremote/romfs.py")["VfsRomWriter"]

    def _prepare(self, files, code):
        writer = self._writer()
        for name, content in files.items():
            writer.mkfile(name, content)
        size = (self.folder / "files.rom").write_bytes(writer.finalise())
        command = ["qemu-system-arm", "-machine", "mps2-an386", "-semihosting"]
        command += ["-display", "none", "-monitor", "none", "-serial", "stdio"]
        command += ["-kernel", "firmware.elf"]
        command += ["-device", f"loader,file=files.rom,addr={_FILES_ADDRESS},force-raw=on"]
        typed = [
            "import uctypes, vfs; from machine import reset",
            f"vfs.mount(vfs.VfsRom(uctypes.bytearray_at({_FILES_ADDRESS}, {size})), '/')",
            code,
            "reset()",
        ]
        return command, "".join(f"{line}\r" for line in typed)
