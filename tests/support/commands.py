"""Runs `host` in this process."""

import contextlib
import io
import json
from dataclasses import dataclass

from heartlock.cli.main import run


@dataclass
class Result:
    status: int
    out: str
    err: str

    @property
    def lines(self):
        return [json.loads(line) for line in self.out.splitlines()]

    @property
    def summary(self):
        assert self.lines[-1]["event"] == "summary"
        return self.lines[-1]

    def events(self, name):
        return [line for line in self.lines if line["event"] == name]


def host(*arguments):
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = run([str(argument) for argument in arguments])
    return Result(status, out.getvalue(), err.getvalue())
