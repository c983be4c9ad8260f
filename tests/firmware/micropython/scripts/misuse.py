"""Makes each invalid call in the middle of a recording, whose events must not change."""

from array import array

import heartlock
from heartlock import Authenticator, Model, Monitor
from support import END, blocks, contents, enrolled, new_monitor, report


def outcome(call, names):
    try:
        eval(call, names)
    except Exception as error:
        return f"{type(error).__name__}: {error}"
    return "no exception"


def flipped(data, index):
    changed = bytearray(data)
    changed[index] ^= 1
    return changed


def main():
    monitor = new_monitor()
    model = Model("authentication.bin")
    authenticator = Authenticator(monitor, model)
    names = {"array": array, "contents": contents, "flipped": flipped, "heartlock": heartlock}
    names.update(Authenticator=Authenticator, Model=Model, Monitor=Monitor)
    names.update(monitor=monitor, auth=authenticator, model=model, detector=Model("detector.bin"))
    names.update(saved=enrolled(monitor, authenticator, "ecg"), blob=contents("af.bin"))
    # A caller's own names must not be taken for the built-in ones.
    names.update(bytes=0, TypeError=0, ValueError=0, RuntimeError=0, open=0)

    calls = contents("calls").decode().split("\n")
    beats = []
    for samples in blocks("ecg", 100):
        beats += [event["time"] for event in monitor.feed(samples) if event["event"] == "beat"]
        if calls:
            report(outcome(calls.pop(0), names))
    report(beats + [event["time"] for event in monitor.feed(END) if event["event"] == "beat"])
