"""Starts the pricing service, feeds it the district's events over HTTP, and shows its prices.

It needs Rust and SimPy. The district's time runs 600 times as fast as yours. Stop it with Ctrl-C.
"""

import json
import os
import subprocess
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from http.client import HTTPConnection
from itertools import count
from pathlib import Path
from typing import Any

from district import District, Minute

HERE = Path(__file__).resolve().parent
CARGO_RUN = ("cargo", "run", "--release", "-p", "pricing-service", "--")
# The service's prices change when a slot's grace is over, so the district's minutes begin then.
START = datetime.fromisoformat("2026-03-02T00:00:10Z")


class Service:
    """A pricer that is a client of the service, which it runs with its journal in the folder `data`."""

    def __init__(self, program: Sequence[str], data: Path, *flags: str) -> None:
        self.command = [*program, "district.toml", "--data", str(data), "--clock", "events", *flags]
        self.token, self.ids, self.minutes = os.urandom(16).hex(), count(), 0
        self.start()

    def start(self) -> None:
        settings = os.environ | {"PRICING_TOKEN": "", "PRICING_OPERATOR_TOKEN": self.token, "TZ": "UTC0"}
        self.process = subprocess.Popen(self.command, cwd=HERE, env=settings, stdout=subprocess.PIPE, text=True)
        assert self.process.stdout is not None
        with self.process.stdout as output:
            self.address = output.readline().removeprefix("listening on ").strip()
        if not self.address:
            raise SystemExit("The service did not start.")
        self.connection = HTTPConnection(self.address)

    def kill(self) -> None:
        self.connection.close()
        self.process.kill()
        self.process.wait()

    def ask(self, path: str, lines: Sequence[object] | None = None) -> Any:
        body = None if lines is None else "\n".join(map(json.dumps, lines)).encode()
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": "application/x-ndjson"}
        self.connection.request("GET" if lines is None else "POST", path, body, headers)
        response = self.connection.getresponse()
        answer = json.load(response)
        if response.status != 200 or answer.get("refused"):
            raise RuntimeError(answer)
        return answer

    def prices(self) -> tuple[float | None, float | None]:
        queues = self.ask("/v1/prices")["queues"]
        fare, pay = (None if queues[name]["closed"] else queues[name]["price"] for name in ("rider", "driver"))
        return fare, pay

    def hear(self, minute: Minute) -> None:
        self.minutes += 1
        tick: dict[str, object] = {"kind": "tick"}
        events = [*minute.events, (self.minutes, tick)]
        stamped = [{"id": next(self.ids), "at": (START + timedelta(minutes=at)).isoformat()} | it for at, it in events]
        self.ask("/v1/events", stamped)


def main() -> None:
    with tempfile.TemporaryDirectory() as data, suppress(KeyboardInterrupt):
        district, service = District(seed=1), Service(CARGO_RUN, Path(data), "--listen", "127.0.0.1:0")
        print(f"Try: curl http://{service.address}/v1/prices\n\ntime        fare     pay  riders  drivers waiting")
        try:
            while True:
                last = district.play(service, 10)[-1]
                now, riders, drivers = START + timedelta(minutes=service.minutes), last.riders, last.drivers
                print(f"{now:%a %H:%M} {riders.price:6.2f} {drivers.price:7.2f} {riders.waiting:7} {drivers.waiting:8}")
                time.sleep(1)
        finally:
            service.kill()


if __name__ == "__main__":
    main()
