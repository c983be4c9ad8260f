"""What release 0.1.0 documented: three models and an authenticator."""

NAMES = ("detector", "beats", "af")


def main(reserved_bytes):
    reserved = bytearray(reserved_bytes)
    import heartlock

    monitor = heartlock.Monitor(*(heartlock.Model(f"{name}.bin") for name in NAMES))
    authenticator = heartlock.Authenticator(monitor, heartlock.Model("authentication.bin"))
    from support import enrolled, report, verified

    saved = enrolled(monitor, authenticator, "ecg")
    report(verified(monitor, authenticator, "ecg", [saved])["outcome"])
    del reserved
