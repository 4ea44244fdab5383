"""The dashboard behind a real nginx on loopback, under a prefix and TLS."""

import os
import re

import requests
from playwright.sync_api import expect

from benchmarks.dashboard import Server, free_port, open_railway, press, serving
from benchmarks.services import eventually, started
from tests.browser.steps import go_to, headline, traces
from tests.runtime.serving_support import certificate, program
from tests.support import ROOT

PREFIX = "/tools/coastline/"
NGINX = """
daemon off; pid nginx.pid; events {{}} {user}
http {{
    access_log off; {folders}
    server {{
        listen 127.0.0.1:{port} ssl;
        ssl_certificate {public}; ssl_certificate_key {key};
        {location}
    }}
}}"""


def nginx(folder, port, upstream):
    """With the manual's own `location`."""
    manual = (ROOT / "docs" / "deployment.md").read_text("utf-8")
    location = re.search(r"```nginx\n(.*?)```", manual, re.DOTALL)[1]
    public, key = certificate(folder)
    kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
    settings = NGINX.format(
        user="user root;" * (os.getuid() == 0),
        folders=" ".join(f"{kind}_temp_path {kind};" for kind in kinds),
        port=port,
        public=public,
        key=key,
        location=location.replace("http://127.0.0.1:8050", upstream),
    )
    (folder / "nginx.conf").write_text(settings)
    return started(program("nginx"), "-p", folder, "-c", "nginx.conf", "-e", "stderr")


def test_links_assets_jobs_and_cookies_under_a_prefix(visit, tmp_path):
    program("nginx")
    port = free_port()
    home = f"https://127.0.0.1:{port}{PREFIX}"
    with (
        serving(tmp_path / "data", COASTLINE_URL=home) as server,
        nginx(tmp_path, port, server.url),
    ):
        eventually((tmp_path / "nginx.pid").exists)
        # A request outside the prefix fails the test, as one to another host would.
        proxied = Server(home, server.process, server.folder)
        page = visit(home, at=proxied, ignore_https_errors=True)
        traces(page, "speed-chart")
        open_railway(page, "Ankaray")
        press(page, "Optimize")
        page.wait_for_url(re.compile("run="))
        expect(page.locator(".is-finished")).to_be_attached()
        go_to(page, "Saved runs")
        page.locator(".ag-cell a").first.wait_for()
        links = page.eval_on_selector_all("a[href]", "links => links.map(link => link.href)")
        assert [link for link in links if not link.startswith(home)] == []
        page.locator(".ag-cell a").first.click()
        page.reload()
        expect(headline(page)).to_contain_text("less energy")

        go_to(page, "Exercises")
        press(page, "Set the exercise")
        expect(page.get_by_text("an examination is not protected")).to_be_visible()
        link = page.get_by_label("Link for trainees").input_value()
        assert link.startswith(f"{home}cab?exercise=")
        page.goto(link)
        expect(page.locator("#cab-advice")).to_contain_text("Apply power")
        page.goto(home)
        expect(page.locator("#railway-choice")).to_have_value("Ankaray")
        expect(headline(page)).to_contain_text("less energy")
        assert {(c["secure"], c["path"]) for c in page.context.cookies()} == {(True, PREFIX)}

        # Other proxies leave the prefix on.
        assert requests.get(f"{server.url}{PREFIX}healthz").text == "OK"
        page.close()
        direct = visit("/exercises", server)
        expect(headline(direct)).to_have_text("Exercises")
        direct.close()
