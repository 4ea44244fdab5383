"""A user without a browser: the requests that the Optimize page sends."""

import json
import re
import time
from typing import Any

import requests

POLL_S = 0.1
_PATIENCE_S = 300


class Client:
    def __init__(self, url: str) -> None:
        self.url, self.session = url, requests.Session()
        self.session.trust_env = False
        token = re.search(r'"end_id":"([^"]+)"', self.session.get(url).text)
        assert token
        self._query = {"endId": token[1]}
        self._callbacks = self.session.get(f"{url}/_dash-dependencies").json()
        self.waits: list[float] = []

    def call(
        self, trigger: str, values: dict[str, Any], query: dict[str, str] | None = None
    ) -> Any:
        """Run the server callback whose first input is `trigger`.

        `values` are by id; those of a form's fields are by field name, under the form's key.
        """
        spec = next(
            c
            for c in self._callbacks
            if c["inputs"][0]["id"] == trigger and not c.get("clientside_function")
        )

        def filled(item: dict[str, str]) -> Any:
            if not item["id"].startswith("{"):
                return item | {"value": values.get(item["id"])}
            pattern = json.loads(item["id"])
            key = next(name for name, value in pattern.items() if value == ["ALL"])
            given = values.get(key, {}) if pattern.get("prop", "value") == "value" else {}
            return [
                {"id": pattern | {key: name}, "property": item["property"], "value": v}
                for name, v in given.items()
            ]

        target, _, prop = spec["output"].rpartition(".")
        body = {
            "output": spec["output"],
            "outputs": [] if spec.get("no_output") else {"id": target, "property": prop},
            "inputs": list(map(filled, spec["inputs"])),
            "state": list(map(filled, spec["state"])),
            "changedPropIds": [f"{trigger}.{spec['inputs'][0]['property']}"],
        }
        started = time.perf_counter()
        response = self.session.post(
            f"{self.url}/_dash-update-component", json=body, params=self._query | (query or {})
        )
        self.waits.append(time.perf_counter() - started)
        response.raise_for_status()
        return response.json() if response.content else {}

    def press_optimize(self, scenario: dict[str, Any], method: dict[str, Any]) -> Any:
        return self.call(
            "optimize-launch", {"optimize-launch": 1, "scenario": scenario, "method": method}
        )

    def start(self, scenario: dict[str, Any], method: dict[str, Any]) -> tuple[str, dict[str, str]]:
        """The new run's id, and the handles of its job."""
        run_id = self.press_optimize(scenario, method)["sideUpdate"]["job-request"]["data"]
        handles = self.call("job-request", {"job-request": run_id})
        return run_id, {name: handles[name] for name in ("cacheKey", "job")}

    def follow(self, handles: dict[str, str]) -> tuple[str | None, list[dict[str, Any]]]:
        """The id that the background callback returns, and every frame on the way."""
        frames: list[dict[str, Any]] = []
        deadline = time.monotonic() + _PATIENCE_S
        while time.monotonic() < deadline:
            time.sleep(POLL_S)
            answer = self.call("job-request", {}, handles)
            frames += answer.get("progress", {}).values()
            if "response" in answer or not answer:
                return answer.get("response", {}).get("job-ended", {}).get("data"), frames
        raise TimeoutError("The job hangs.")

    def news(self, run_id: str, action: str = "poll") -> Any:
        """What the page learns by polling, or by pressing Cancel."""
        shown = {"kind": "optimize", "id": run_id, "status": "running"}
        answer = self.call(f"optimize-{action}", {f"optimize-{action}": 1, "optimize-shown": shown})
        return answer.get("sideUpdate", {}).get("job-news", {}).get("data")
