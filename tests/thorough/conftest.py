def pytest_terminal_summary(terminalreporter):
    """Shows the figures that tests have recorded as "measured"."""
    for report in terminalreporter.getreports("passed"):
        for name, value in report.user_properties:
            if name == "measured":
                terminalreporter.write_line(value)
