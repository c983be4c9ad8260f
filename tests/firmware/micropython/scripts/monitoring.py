from support import new_monitor, play, report


def main(length, settings):
    monitor = new_monitor(**settings)
    for event in play(monitor, "ecg", length):
        report(event)
    report(monitor.summary())
