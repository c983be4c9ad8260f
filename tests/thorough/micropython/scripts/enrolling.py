from support import enrolled, new_monitor, report

import heartlock


def main(people):
    monitor = new_monitor()
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    for name in people:
        report(enrolled(monitor, authenticator, name).hex())
