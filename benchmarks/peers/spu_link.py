"""spu's connections between processes, on 127.0.0.1 and without TLS."""

from typing import Any

from spu import libspu


def connect(rank: int, parties: int, port: int) -> Any:
    logs = libspu.logging.LogOptions()
    logs.enable_console_logger = False
    logs.log_level = libspu.logging.LogLevel.ERROR
    libspu.logging.setup_logging(logs)
    description = libspu.link.Desc()
    description.connect_retry_times = 300
    description.connect_retry_interval_ms = 100
    description.recv_timeout_ms = 120_000
    for party in range(parties):
        # Each party listens on exactly the address given here.
        description.add_party(f"party{party}", f"127.0.0.1:{port + party}")
    return libspu.link.create_brpc(description, rank)
