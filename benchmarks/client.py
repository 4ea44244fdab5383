"""A user without a browser: it holds a page's components, and sends what a browser would."""

import json
import re
import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit

import requests

from runtime.jobs.kinds import KINDS

POLL_S = 0.1
PATIENCE_S = 600
ROUTER = "_pages_location"


class RefusedError(Exception):
    """A page started no job."""


def _name(component_id: Any) -> str:
    if isinstance(component_id, str):
        return component_id
    return json.dumps(component_id, sort_keys=True, separators=(",", ":"))


def _components(tree: Any) -> Iterator[dict[str, Any]]:
    if isinstance(tree, list):
        for branch in tree:
            yield from _components(branch)
    elif isinstance(tree, dict) and "namespace" in tree:
        yield from [tree["props"]] * ("id" in tree["props"])
        yield from _components(list(tree["props"].values()))


class Client:
    def __init__(self, url: str, password: str = "", path: str = "/") -> None:
        self.url, self.session = url, requests.Session()
        self.session.trust_env = False
        self.session.auth = ("user", password) if password else None
        token = re.search(r'"end_id":"([^"]+)"', self.session.get(url + path).text)
        assert token
        self._query = {"endId": token[1]}
        listed = self.session.get(f"{url}/_dash-dependencies").json()
        self.callbacks = [spec for spec in listed if not spec.get("clientside_function")]
        self.page: dict[str, dict[str, Any]] = {}
        self.waits: list[float] = []

    def set(self, component_id: Any, **props: Any) -> None:
        self.page.setdefault(_name(component_id), {"id": component_id}).update(props)
        self.page |= {_name(each["id"]): each for each in _components(list(props.values()))}

    def _filled(self, wanted: dict[str, str]) -> Any:
        prop = wanted["property"].partition("@")[0]
        pattern: Any = json.loads(wanted["id"]) if wanted["id"].startswith("{") else wanted["id"]
        if "ALL" not in str(pattern):
            value = self.page.get(wanted["id"], {}).get(prop)
            return {"id": pattern, "property": prop, "value": value}
        return [
            {"id": each["id"], "property": prop, "value": each.get(prop)}
            for each in self.page.values()
            if isinstance(each["id"], dict)
            and each["id"].keys() == pattern.keys()
            and all(value in (["ALL"], each["id"][key]) for key, value in pattern.items())
        ]

    def send(self, spec: dict[str, Any], trigger: str = "", query: Any = None) -> requests.Response:
        changed = [each for each in spec["inputs"] if each["id"] == trigger]
        targets = [] if spec.get("no_output") else spec["output"].strip(".").split("...")
        outputs = [
            self._filled(dict(zip(("id", "property"), target.rsplit(".", 1), strict=True)))
            for target in targets
        ]
        body = {
            "output": spec["output"],
            "outputs": outputs[0] if targets and not spec["output"].startswith("..") else outputs,
            "inputs": list(map(self._filled, spec["inputs"])),
            "state": list(map(self._filled, spec["state"])),
            "changedPropIds": ["{id}.{property}".format(**each) for each in changed],
        }
        return self.post("/_dash-update-component", body, self._query | (query or {}))

    def post(self, path: str, body: Any, query: Any = None) -> requests.Response:
        started = time.perf_counter()
        response = self.session.post(self.url + path, json=body, params=query, timeout=PATIENCE_S)
        self.waits.append(time.perf_counter() - started)
        return response

    def _run(self, spec: dict[str, Any], trigger: str = "", query: Any = None) -> Any:
        response = self.send(spec, trigger, query)
        response.raise_for_status()
        answer = response.json() if response.content else {}
        for name, props in (answer.get("response", {}) | answer.get("sideUpdate", {})).items():
            self.set(json.loads(name) if name.startswith("{") else name, **props)
        return answer

    def call(self, trigger: str, query: dict[str, str] | None = None) -> Any:
        """Run the server callback that listens to `trigger` first, and take in its answer."""
        listening = [
            (place, spec)
            for spec in self.callbacks
            for place, each in enumerate(spec["inputs"])
            if each["id"] == trigger
        ]
        return self._run(min(listening, key=lambda found: found[0])[1], trigger, query)

    def press(self, button: str) -> Any:
        self.set(button, n_clicks=1)
        return self.call(button)

    def open(self, address: str, drawn: bool = False) -> Any:
        """With `drawn`, also run the callbacks that the page runs as it opens."""
        self.page, parts = {}, urlsplit(address)
        self.set(ROUTER, pathname=parts.path, search=f"?{parts.query}")
        answer = self.call(ROUTER)
        for spec in self.callbacks if drawn else ():
            named = [each["id"] for each in spec["inputs"] if "ALL" not in each["id"]]
            target = spec["output"].strip(".").partition(".")[0]
            if not spec["prevent_initial_call"] and {target, *named} <= self.page.keys():
                self._run(spec)
        return answer

    def launch(self, kind: str, railway: str, **forms: dict[str, Any]) -> Any:
        """Open a kind's page and press its button. `forms` change fields, under the form's key."""
        self.open(f"{KINDS[kind].path or '/' + kind}?railway={railway}")
        for form, values in forms.items():
            for name, value in values.items():
                self.set({form: name, "prop": "value"}, value=value)
        return self.press(f"{kind}-launch")

    def start(self, kind: str, railway: str, **forms: dict[str, Any]) -> str:
        """The new run's id. A page that wants a file is given its own example."""
        answer = self.launch(kind, railway, **forms)
        examples = [name for name in self.page if name.endswith("-example")]
        for button in [*examples, f"{kind}-launch"] if examples else ():
            answer = answer if "job-request" in answer.get("sideUpdate", {}) else self.press(button)
        if "job-request" not in answer.get("sideUpdate", {}):
            raise RefusedError(f"No {kind} job was started: {answer}")
        return str(answer["sideUpdate"]["job-request"]["data"])

    def follow(self, run_id: str) -> tuple[str | None, list[dict[str, Any]]]:
        """The id that the background callback returns, and every frame on the way."""
        self.set("job-request", data=run_id)
        answer = self.call("job-request")
        handles = {name: answer[name] for name in ("cacheKey", "job")}
        frames: list[dict[str, Any]] = []
        deadline = time.monotonic() + PATIENCE_S
        while time.monotonic() < deadline:
            time.sleep(POLL_S)
            answer = self.call("job-request", handles)
            frames += answer.get("progress", {}).values()
            if "response" in answer or not answer:
                return answer.get("response", {}).get("job-ended", {}).get("data"), frames
        raise TimeoutError("The job hangs.")

    def news(self, run_id: str, action: str = "poll") -> Any:
        """What the Optimize page learns by polling, or by pressing Cancel."""
        self.set("optimize-shown", data={"kind": "optimize", "id": run_id, "status": "running"})
        answer = self.press(f"optimize-{action}")
        return answer.get("sideUpdate", {}).get("job-news", {}).get("data")
