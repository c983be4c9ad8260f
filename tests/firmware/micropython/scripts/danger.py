import heartlock
from support import END, blocks, report


def main(has_vf, options):
    """Reports the events but for beats, and each change of the alarm."""
    models = [heartlock.Model(name + ".bin") for name in ("detector", "beats", "af")]
    if has_vf:
        options["vf"] = heartlock.Model("vf.bin")
    monitor = heartlock.Monitor(*models, **options)
    events, alarm, ongoing = [], [], set()
    for samples in blocks("ecg", heartlock.SAMPLE_RATE):
        events += [event for event in monitor.feed(samples) if event["event"] != "beat"]
        alarm.append(monitor.alarm())
        ongoing.update(monitor.ongoing())
    report(events + list(monitor.feed(END)))
    report(alarm)
    report(sorted(ongoing))
