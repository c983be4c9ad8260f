"""Helpers for the scripts in this folder, which all run on MicroPython."""

import json
from array import array

import heartlock

END = array("i", [heartlock.END])


def report(result):
    print("RESULT", json.dumps(result))


def new_monitor(names=("detector", "beats", "af", "vf"), **settings):
    """Returns a monitor that holds the only references to its models."""
    models = [heartlock.Model(name + ".bin") for name in names]
    return heartlock.Monitor(*models, svt=True, **settings)


def blocks(name, length):
    samples = array("i", bytes(4 * length))
    with open(name, "rb") as file:
        while size := file.readinto(samples):
            yield memoryview(samples)[: size // 4]


def play(monitor, name, length=250):
    for samples in blocks(name, length):
        yield from monitor.feed(samples)
    yield from monitor.feed(END)


def finish(monitor, name):
    for _ in play(monitor, name):
        pass


def enrolled(monitor, authenticator, name):
    authenticator.enrol()
    finish(monitor, name)
    return authenticator.enrolment()


def verified(monitor, authenticator, name, enrolments):
    authenticator.verify(enrolments)
    finish(monitor, name)
    return authenticator.verdict()


def contents(name):
    with open(name, "rb") as file:
        return file.read()
