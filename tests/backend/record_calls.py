"""A pytest plugin that prints which of the backend's functions ran to their end."""

from nx_linkcomm.backend import interface

RAN = set()


def pytest_configure(config):
    call = interface._call

    def recording(name, *args, **kwargs):
        result = call(name, *args, **kwargs)
        RAN.add(name)
        return result

    interface._call = recording


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line("backend ran: " + " ".join(sorted(RAN)))
