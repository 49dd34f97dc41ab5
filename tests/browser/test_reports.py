"""The browser's reports, sent to the real server at moments that Chromium meets only by chance."""

import json

from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from benchmarks.classroom_visitor import ScriptedVisitor


class ReportingVisitor(ScriptedVisitor):
    def __init__(self, connection):
        super().__init__(connection)
        self._hashes = {}

    def report(self, page):
        """Ask for a page, with a report from the page that is showing."""
        event = {"event": "report", "value": {"width": 900, "height": 700}}
        triggers = [
            {
                "id": f"$$STREAMLIT_INTERNAL_KEY_{component.id}__events",
                "json_trigger_value": json.dumps([event]),
            }
            for component in self._all("bidi_component")
        ]
        self._page = page
        self._request(
            page_script_hash=self._hashes.get(page),
            context_info={"url": "http://127.0.0.1/"},
            widget_states={"widgets": triggers},
        )

    @property
    def title(self):
        return next((heading.body for heading in self._all("heading")), None)

    def _take(self, data):
        for page in ForwardMsg.FromString(data).navigation.app_pages:
            self._hashes[page.url_pathname] = page.page_script_hash
        return super()._take(data)


def test_a_report_that_arrives_with_a_change_of_page_does_no_harm(server):
    with server.connect() as connection:
        visitor = ReportingVisitor(connection)
        visitor.report("Results")
        assert visitor.title is None, "A first page waits for the browser's report."
        visitor.report("Results")
        assert visitor.title == "Results"
        visitor.report("Runs")
        assert visitor.title == "Runs"
