import heartlock
from support import enrolled, new_monitor, report


def main(people):
    monitor = new_monitor()
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    for name in people:
        report(enrolled(monitor, authenticator, name).hex())
