import heartlock
from support import contents, new_monitor, report, verified


def main(users, probes):
    monitor = new_monitor(("detector", "beats", "af"))
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    for name in probes:
        report(verified(monitor, authenticator, name, [contents(user) for user in users]))
