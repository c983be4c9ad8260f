import heartlock
from support import enrolled, new_monitor, report


def main(people):
    monitor = new_monitor(("detector", "beats", "af"))
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    for name in people:
        report(enrolled(monitor, authenticator, name).hex())
