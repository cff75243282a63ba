"""The optional base map and geocoder, played by a server on loopback."""

import io
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from PIL import Image
from playwright.sync_api import expect

from support.browser import pixels, share_coloured
from support.processes import until
from support.site import serving

# Grey, because the client takes the colour out of a base map.
GROUND = "#808080"
FOUND = {
    "geometry": {"type": "Point", "coordinates": [100, 10]},
    "properties": {"display_name": "<b>Mill Lane</b>"},
}


class Outside(BaseHTTPRequestHandler):
    def do_GET(self):
        body = io.BytesIO()
        if self.path.startswith("/search"):
            self.server.asked.append(self.path)
            body.write(json.dumps({"features": [FOUND]}).encode())
        else:
            Image.new("RGB", (256, 256), GROUND).save(body, "PNG")
        self.send_response(200)
        self.send_header("Access-Control-Allow-Origin", "*")
        self.end_headers()
        self.wfile.write(body.getvalue())


@pytest.fixture
def outside():
    with ThreadingHTTPServer(("127.0.0.1", 0), Outside) as server:
        server.asked, server.url = [], f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_a_base_map_is_drawn_and_an_address_is_sent_only_on_request(
    outside, visit, country, tmp_path
):
    settings = {
        "base_map_url": outside.url + "/{z}/{x}/{y}.png",
        "base_map_credit": "© Our own",
        "geocoder_url": outside.url + "/search?q={query}",
    }
    with serving(tmp_path, **settings) as site:
        site.client.load(country.dataset)
        page = site.sign_owner_in(visit(site))
        page.origins.add(outside.url)
        page.goto("/data/1")
        frame = page.get_by_test_id("map")
        expect(frame).to_contain_text("© Our own")

        frame.get_by_label("Find an area or postcode").fill("1 Mill & Lane")
        expect(page.get_by_role("option", name="No such area or postcode")).to_be_visible()
        assert outside.asked == []
        page.get_by_role("option", name="Search addresses").click()
        page.get_by_role("option", name="<b>Mill Lane</b>").click()
        assert outside.asked == ["/search?q=1%20Mill%20%26%20Lane"]
        # The address is far from any area.
        until_coloured(frame, GROUND, lambda share: share > 0.8)

        frame.get_by_role("button", name="Full screen").click()
        expect(frame).to_have_js_property("offsetWidth", page.viewport_size["width"])
        frame.get_by_role("button", name="Base map").click()
        expect(frame).not_to_contain_text("© Our own")
        until_coloured(frame, GROUND, lambda share: share < 0.01)
        # Before the server goes, which the page would report.
        page.close()


def until_coloured(frame, colour, enough):
    until(lambda: enough(share_coloured(pixels(frame), colour)), what=f"the share of {colour}")
