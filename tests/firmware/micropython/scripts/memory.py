import gc
from array import array

import micropython

import heartlock
from support import END, blocks, contents, enrolled, new_monitor, play, report, verified


def scribble_on_free_memory():
    gc.collect()
    chain, size = None, 1 << 14
    while size:
        try:
            chain = (chain, b"\xa5" * size)
        except MemoryError:
            size //= 4


def allocation():
    """Counts the calls by whether they had events, and whether they allocated."""
    monitor = new_monitor()
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    authenticator.enrol()
    counts = [[0, 0], [0, 0]]
    for samples in blocks("ecg", 40):
        gc.collect()
        before = gc.mem_alloc()
        events = monitor.feed(samples)
        authenticator.done()
        has_allocated = gc.mem_alloc() != before
        counts[bool(events)][has_allocated] += 1
    report(counts)


def locked_heap():
    """Three calls in four cannot allocate, so their events must wait."""
    monitor = new_monitor()
    failures = 0
    for number, samples in enumerate(blocks("ecg", 100)):
        if number % 4:
            micropython.heap_lock()
        try:
            events = monitor.feed(samples)
        except MemoryError:
            events = ()
            failures += 1
        if number % 4:
            micropython.heap_unlock()
        for event in events:
            report(event)
    for event in monitor.feed(END):
        report(event)
    report(failures)


def overflow():
    monitor = new_monitor()
    samples = next(blocks("ecg", 30 * heartlock.SAMPLE_RATE))
    micropython.heap_lock()
    try:
        monitor.feed(samples)
    except MemoryError:
        micropython.heap_unlock()
        for event in monitor.feed(array("i")):
            report(event)


def from_a_buffer_that_then_changes(name):
    buffer = bytearray(b"-" + contents(name))
    model = heartlock.Model(memoryview(buffer)[1:])
    for index in range(len(buffer)):
        buffer[index] = 0xFF
    return model


def lifetimes():
    """Checks that the module's objects keep the models and the enrolment from being collected."""
    monitor = heartlock.Monitor(
        from_a_buffer_that_then_changes("detector.bin"),
        beats=heartlock.Model(contents("beats.bin")),
        af=heartlock.Model("af.bin"),
        vf=heartlock.Model("vf.bin"),
    )
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    scribble_on_free_memory()
    for event in play(monitor, "ecg"):
        report(event)
    saved = enrolled(monitor, authenticator, "ecg")
    report(verified(monitor, authenticator, "ecg", [saved]))

    changing = bytearray(saved)
    authenticator.verify([changing])
    changing[:] = bytes(len(changing))
    scribble_on_free_memory()
    for _ in play(monitor, "ecg"):
        pass
    report(authenticator.verdict())


def main(case):
    globals()[case]()
