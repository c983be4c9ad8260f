"""Measures the heap and the stack on the Cortex-M4."""

import gc

from machine import mem32

STACK_TOP = 4 << 20
PAINTED = range(STACK_TOP - 16384, STACK_TOP - 2048, 4)
PAINT = 0x15A5A5A5


def used():
    gc.collect()
    return gc.mem_alloc()


def main():
    start = used()
    import heartlock

    imported = used()
    from support import enrolled, new_monitor, report, verified

    supported = used()
    monitor = new_monitor()
    monitoring = used()
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    authenticating = used()

    for address in PAINTED:
        mem32[address] = PAINT
    saved = enrolled(monitor, authenticator, "ecg")
    verified(monitor, authenticator, "ecg", [saved])
    deepest = next(address for address in PAINTED if mem32[address] != PAINT)
    report(
        {
            "import": imported - start,
            "monitor": monitoring - supported,
            "authenticator": authenticating - monitoring,
            "stack": STACK_TOP - deepest,
        }
    )
